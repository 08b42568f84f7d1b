"""The native kernels. Variables are counted from 0, and from 1 in signed literals. Bit x of a solution is variable x.

Work is limited in steps, which take a few nanoseconds each, so that no plan depends on a clock. Arrays are NumPy
arrays of int64, or any other such buffer.
"""

import builtins
from collections.abc import Sequence

from typing_extensions import Buffer

CHECK_PRIME: int
LANES: int
MOST_LANES: int
MOST_COVER_ITEMS: int

class System:
    """Rows `low <= true weight <= high`; row r has the literals from `starts[r]` up to `starts[r + 1]`."""

    def __init__(
        self, variables: int, starts: Buffer, literals: Buffer, weights: Buffer, lows: Buffer, highs: Buffer, /
    ) -> None: ...
    variables: int
    def assuming(self, literals: Sequence[int], /) -> System: ...

class Search:
    """Backtracking with propagation."""

    def __init__(self, system: System, /) -> None: ...
    def list(self, max_steps: int, max_solutions: int, /) -> bytes | None:
        """Every solution, each in whole little-endian words of 64 bits, or None past either limit."""

    def estimate(self, steps: int, seed: int, /) -> tuple[float, float]:
        """The steps and the solutions that `list` would have, from random descents."""

    def first_choice(self) -> int:
        """The literal that the search branches on first, or 0 if propagation leaves no choice."""

    def find(self, gains: Sequence[int], max_steps: int, seed: int, /) -> tuple[int | None, bool]:
        """A solution that leans to a great total gain, if one is found, and whether none exists."""

def distance_histogram(listed1: bytes, listed2: bytes, distances: Sequence[int], /) -> list[int]:
    """The ordered pairs of listed solutions at each distance. Passing one object twice halves the work."""

def farthest_listed(listed1: bytes, listed2: bytes, distances: Sequence[int], enough: int, /) -> tuple[int, int, int]:
    """The greatest distance and the positions of such a pair, or of the first pair that is `enough` apart."""

def solution_orbits(
    system: System, distances: Sequence[int], solutions: float, max_steps: int, /
) -> list[tuple[int, int]] | None:
    """Solutions with the number that each stands for under symmetry, or None if that does not pay."""

class Hypergraph:
    """The planner's model of a system."""

    def __init__(
        self, system: System, rows_as_vertices: bool, marginals: Sequence[float], contract: bool, seed: int, /
    ) -> None: ...
    size: int
    def find_tree(self, start: str, steps: int, heat: float, seed: int, /) -> tuple[float, list[int]]:
        """Anneal a "line", "greedy" or "bisection" tree. Returns log2 of its modelled products, and its joins."""

class Circuit:
    """All solutions of one side along a tree, with only the states that are part of a solution."""

    satisfiable: bool
    bytes: int
    build_steps: int
    def assuming(self, literals: Sequence[int], /) -> Circuit: ...
    def count(self) -> int: ...
    def marginals(self) -> list[float]: ...
    def solutions(self) -> builtins.bytes: ...
    def true_counts(self) -> list[int]:
        """The number of solutions in which each variable is true, modulo CHECK_PRIME."""

    def parities(self, weights: Sequence[int], /) -> int:
        """Bit p is set if the true variables of some solution have a total weight of parity p."""

    def best(self, gains: Sequence[int], /) -> tuple[int, int]:
        """The greatest total gain of the true variables, and a solution that has it."""

    def gaining_at_least(self, gains: Sequence[int], least: int, /) -> Circuit:
        """A part of the circuit that holds every solution with at least this total gain."""

    def sizes(self) -> list[tuple[int, int]]:
        """The number of states and of ways of each node."""

    def values(self, variable: int, /) -> list[int]:
        """The variable's value in each state of its leaf."""

    def ways(self, join: int, /) -> list[list[tuple[int, int]]]:
        """For each state of a join, the pairs of child states that give it."""

def build_circuit(system: System, joins: Sequence[int], max_steps: int, max_bytes: int, /) -> Circuit | None: ...
def steps_taken() -> int:
    """The steps of this thread's finished native calls, a clock that is the same in every run."""

def polish(circuit: Circuit, steps: int, seed: int, /) -> list[int]:
    """The joins of a tree that is cheaper for the pair pass, by rotations priced with the live states."""

class PairCost:
    block_seconds: float
    cached_seconds: float
    setup_seconds: float
    bytes: float
    products: float
    cells: float
    all_cells: float
    widest: float

def pair_cost(slices1: Sequence[Circuit], slices2: Sequence[Circuit], /) -> PairCost: ...
def best_split(circuit: Circuit, other: Circuit, /) -> int | None: ...
def evaluate_pairs(
    slices1: Sequence[Circuit], slices2: Sequence[Circuit], distances: Sequence[int], share: tuple[int, int, int], /
) -> list[list[int]]:
    """For each of `slices1`, its term of the polynomial's value in each lane."""

def release_tables() -> None:
    """Return the memory, 64M at most, that `evaluate_pairs` keeps between calls in this thread."""

def farthest_pair(first: Circuit, second: Circuit, distances: Sequence[int], /) -> tuple[int, int, int]:
    """The greatest distance, and two solutions that have it."""

class ItemSets:
    """An exact cover problem with few items."""

    @staticmethod
    def of(system: System, distances: Sequence[int], max_bytes: int, /) -> ItemSets | None: ...
    live_sets: int
    steps: float
    bytes: float
    def summarise(self) -> tuple[int, int, int] | None:
        """The number of covers, the greatest total distance of one, and its parities. None past 128 bits."""

    def evaluate(self, share: tuple[int, int, int], /) -> list[int]: ...

def lane_primes(count: int, /) -> list[int]: ...
def vector_path() -> str: ...
def vector_paths() -> list[str]: ...
def use_vector_path(name: str, /) -> None: ...
