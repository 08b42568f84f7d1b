"""What it costs to list a component's solutions, and to compare them all."""

from typing import NamedTuple

from distmhd.kernels._native import Search
from distmhd.space.component import Component

SEARCH_STEP_SECONDS = 3.5e-9
PAIR_SECONDS = 1.4e-9
PAIR_WORD_SECONDS = 0.4e-9
PROJECTING_SECONDS = 5e-7

# About a millisecond of search, and of comparing.
QUICK_SECONDS = 0.0014
QUICK_SOLUTIONS = 1500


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
    return solutions * solutions / 2 * (PAIR_SECONDS + PAIR_WORD_SECONDS * component.solution_bytes / 8)


def listed_bytes(component: Component, solutions: float) -> int:
    """The peak while solutions are listed, sent and compared: each of those holds a copy or two."""
    return int(min(solutions, 1e15) * component.solution_bytes * 6)


def fitting_solutions(component: Component, memory: int) -> int:
    """At least two, so that listing always finishes a single variable, which no tree can."""
    return max(memory // listed_bytes(component, 1), 2)
