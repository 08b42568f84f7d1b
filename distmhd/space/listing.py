"""What it costs to list a component's solutions, and to compare them all."""

from math import sqrt
from typing import NamedTuple

from distmhd.kernels._native import Search
from distmhd.space.component import Component

SEARCH_STEP_SECONDS = 3.5e-9
PAIR_SECONDS, TRUE_PAIR_SECONDS = 0.06e-9, 0.003e-9
"""For each pair, and for each true variable of its first solution."""
DIRECT_SECONDS, DIRECT_WORD_SECONDS = 2e-9, 0.7e-9
TRANSPOSING_PAIRS = 24
IMAGE_SECONDS = 1.2e-7
PROJECTING_SECONDS = 5e-7

# About a millisecond of search, and of comparing.
QUICK_SECONDS = 0.0014
QUICK_SOLUTIONS = 3000


class ListingSize(NamedTuple):
    seconds: float
    solutions: float


def steps_in(seconds: float) -> int:
    return int(min(seconds / SEARCH_STEP_SECONDS, 1 << 62))


def estimate_listing(search: Search, effort: float) -> ListingSize:
    """From about `effort` seconds of random probes. Too few probes tend to miss most of the tree."""
    steps, solutions = search.estimate(steps_in(effort), 0)
    return ListingSize(steps * SEARCH_STEP_SECONDS, solutions)


def projected(component: Component, listed: bytes) -> bytes:
    """Each listed solution once, with its hidden variables false."""
    size = component.solution_bytes
    mask = component.shown_bits.to_bytes(size, "little") * (len(listed) // size)
    masked = (int.from_bytes(listed) & int.from_bytes(mask)).to_bytes(len(listed))
    return b"".join(dict.fromkeys(masked[k : k + size] for k in range(0, len(masked), size)))


def comparing_seconds(component: Component, solutions: float) -> float:
    return solutions * (solutions / 2 * _pair_seconds(component) + direct_seconds(component, TRANSPOSING_PAIRS))


def comparable_solutions(component: Component, seconds: float) -> float:
    return sqrt(2 * seconds / _pair_seconds(component))


def direct_seconds(component: Component, pairs: float) -> float:
    """For pairs that are compared one at a time, as those of a single solution with the others are."""
    return pairs * (DIRECT_SECONDS + DIRECT_WORD_SECONDS * component.solution_bytes / 8)


def _pair_seconds(component: Component) -> float:
    return PAIR_SECONDS + TRUE_PAIR_SECONDS * _true_variables(component)


def _true_variables(component: Component) -> float:
    """A guess at how many have their rarer value in a solution."""
    return min(len(component.distances) / 3, len(component.constraints) / 2)


def listed_bytes(component: Component, solutions: float) -> int:
    """The peak while solutions are listed, sent and compared: each of those holds a copy or two."""
    return int(min(solutions, 1e15) * component.solution_bytes * 6)


def fitting_solutions(component: Component, memory: int) -> int:
    """At least two, so that listing always finishes a single variable, which no tree can."""
    return max(memory // listed_bytes(component, 1), 2)
