"""The solution space of one component, which every command asks: for any solution, their number, or the best."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import compress, count
from math import inf, sqrt
from typing import NamedTuple

from distmhd.base.numbers import YEAR
from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.model import Constraint
from distmhd.space import cpsat, listing
from distmhd.space.budget import Budget
from distmhd.space.component import Component, bits_of
from distmhd.space.leaning import Leaning
from distmhd.space.trees import Compiled, TreeSearch, most_crossing_variable

FIRST_EFFORT = 0.004
"""The ways to the solutions take turns with growing effort, in modelled seconds, since none knows what it needs."""
CP_SAT_EFFORT = 0.25
"""CP-SAT takes part from this effort on. Importing it takes about as long as all the turns before."""
LISTING_TURNS = 16
"""Listing is tried once its estimate is within this many turns, since unlike the others it is then sure to end."""
ESTIMATE_SECONDS = 0.001, 2.0
"""The least and the most effort for an estimate of listing. Within these it gets an eighth of a turn."""
LONG_FORMULA = 3000
"""Backtracking looks at every open row at each step, so from this many variables on a circuit is tried first."""
COVER_BYTES = 1 << 23, 1 << 27
"""The bit set over sets of items in the first turn, which takes 24 items, and in any later one, which takes 28."""
MOST_COVER_STEPS = 3e10


class Use(NamedTuple):
    """What a question can do with a list of the solutions."""

    compares_pairs: bool = False
    most: float = inf
    longest: float = inf
    """A longer search is left to the workers."""


def efforts() -> Iterator[float]:
    return (FIRST_EFFORT * 3**turn for turn in count())


class Space:
    """Solutions are bit sets, in which the `fixed` literals hold. What is learnt is kept for later questions."""

    def __init__(self, component: Component, budget: Budget, fixed: Sequence[int] = ()) -> None:
        self.component, self.budget, self._fixed = component, budget, fixed
        self.system = component.system().assuming(fixed) if fixed else component.system()
        self.search, self.trees = _native.Search(self.system), TreeSearch(self.system, budget)
        self.is_long = self.system.variables >= LONG_FORMULA
        self.leaning = Leaning(component, self.system)
        self.listed: bytes | None = None
        """Empty once it is known, in whatever way, that there is no solution."""
        self.cover: tuple[_native.ItemSets, tuple[int, int, int] | None] | None = None
        """The sets of items of an exact cover problem, with their summary if they fit."""
        self._found: int | None = None
        self._count: int | None = None
        self._estimate = listing.ListingSize(0.0, 0.0)
        self._estimated_with = self._failed_listing = self._effort = self._cp_sat_seconds = 0.0
        if not self.try_listing(listing.QUICK_SECONDS, listing.QUICK_SOLUTIONS) and self.is_long:
            _ = self.balanced

    # The questions.

    def any_solution(self) -> int | None:
        """None only if there is none."""
        self._explore(lambda: self._found is not None or self.is_explicit, Use(most=listing.QUICK_SOLUTIONS))
        if self._found is None and not self.is_empty:
            self._found = self.best([0] * self.system.variables)[1]
        return self._found

    def count(self) -> int:
        if self._count is None:
            self._count = sum(self._counts_of_branches())
        return self._count

    def survey(self, use: Use) -> None:
        """Learn the count, unless that would cost more than it can save beside listing."""
        self._explore(lambda: self._is_counted_or_stuck() or self._effort >= self._affordable(use), use)

    def best(self, gains: Sequence[int]) -> tuple[int, int]:
        """The greatest total gain of the true variables and a solution that has it, from the list or the circuit."""
        if self.listed is None:
            assert self.compiled
            return self.compiled.circuit.best(gains)
        if sum(map(abs, gains)) >> 31:  # More than the kernel takes.
            return max((sum(compress(gains, self.component.values(s))), s) for s in self.solutions)
        # The best solution is the farthest from the worst assignment, where a variable counts the size of its gain.
        worst = bits_of([gain < 0 for gain in gains]).to_bytes(self.component.solution_bytes, "little")
        distance, _, position = _native.farthest_listed(worst, self.listed, list(map(abs, gains)), 1 << 62)
        return distance + sum(gain for gain in gains if gain < 0), self.listed_at(position)

    def respond(self, gains: Sequence[int], seconds: float) -> int | None:
        """The best solution if that is known. Otherwise a good one, if one is found in `seconds`."""
        return self.best(gains)[1] if self.is_explicit else self.leaning.lean(self.search, gains, seconds)

    def total_distance(self) -> int | None:
        """The sum of the distances of all ordered pairs, modulo CHECK_PRIME. It takes a list or a circuit."""
        if not self.is_explicit:
            return None
        true = self.compiled.circuit.true_counts() if self.compiled else self.component.true_counts(self.listed or b"")
        return self.component.total_distance(self.count(), true, self.count(), true)

    # What is known.

    @property
    def compiled(self) -> Compiled | None:
        return self.trees.best

    @cached_property
    def balanced(self) -> Compiled | None:
        return self.trees.balanced()

    @property
    def is_explicit(self) -> bool:
        """There is a list or a circuit, which answers every question at once."""
        return self.listed is not None or self.compiled is not None

    @property
    def is_counted(self) -> bool:
        return self.is_explicit or self._count is not None

    @property
    def is_empty(self) -> bool:
        return not self.compiled.circuit.satisfiable if self.compiled else self.listed == b""

    @cached_property
    def is_even(self) -> bool:
        """Every distance is even. It takes a circuit, or the summary of a cover."""
        if self.compiled:
            return self.compiled.circuit.parities(self.component.distances) != 0b11
        assert self.cover and self.cover[1]
        return self.cover[1][2] != 0b11

    @property
    def solution(self) -> int:
        """What `any_solution` has found."""
        assert self._found is not None
        return self._found

    @cached_property
    def solutions(self) -> list[int]:
        """The listed solutions."""
        assert self.listed is not None
        return [self.listed_at(k) for k in range(len(self.listed) // self.component.solution_bytes)]

    def listed_at(self, position: int) -> int:
        assert self.listed is not None
        size = self.component.solution_bytes
        return int.from_bytes(self.listed[position * size : (position + 1) * size], "little")

    def listing_size(self, effort: float = 0.0) -> listing.ListingSize:
        """Exact with a list or a circuit, and otherwise from `effort` seconds of random descents, or earlier ones."""
        least, most = ESTIMATE_SECONDS
        if not self.is_explicit and (effort := min(max(effort, least), most)) > self._estimated_with:
            self._estimate, self._estimated_with = listing.estimate_listing(self.search, effort), effort
        solutions = float(min(self.count(), 10**100)) if self.is_counted else self._estimate.solutions
        if self.is_explicit:
            steps = 0 if self.listed is not None else 2 * solutions * self.system.variables
            return listing.ListingSize(steps * listing.SEARCH_STEP_SECONDS, solutions)
        return listing.ListingSize(max(self._estimate.seconds, self._failed_listing), solutions)

    def listing_seconds(self, use: Use) -> float:
        """The time to list the solutions and to use them. Infinite if they are too many."""
        seconds, solutions = self.listing_size()
        if solutions > min(use.most, listing.fitting_solutions(self.component, self.budget.memory)):
            return inf
        return seconds + use.compares_pairs * listing.comparing_seconds(self.component, solutions)

    # Learning more.

    def _explore(self, until: Callable[[], bool], use: Use) -> None:
        for effort in efforts():
            for attempt in (self._try_finding, self.try_cover, self.take_turn, self._try_cp_sat):
                if until():
                    return
                attempt(effort, use)
            self._effort = effort

    def _counts_of_branches(self) -> Iterator[int]:
        """It branches wherever nothing fits the memory."""
        waiting = [self]
        while waiting:
            space = waiting.pop()
            space._explore(space._is_counted_or_stuck, Use())
            if space.listed is not None:
                yield len(space.listed) // self.component.solution_bytes
            elif space.is_counted:
                yield space.compiled.circuit.count() if space.compiled else space.count()
            else:
                x = most_crossing_variable(self.component, space.trees.modelled[1], set(map(abs, space._fixed)))
                assert x is not None, "listing counts a side whose variables are all fixed"
                waiting += [Space(self.component, self.budget, [*space._fixed, literal]) for literal in (-x, x)]

    def take_turn(self, effort: float, use: Use) -> bool:
        """Try for a list, and then for a circuit. Returns whether there is one."""
        size, seconds = self.listing_size(effort / 8), 2 * LISTING_TURNS * effort
        if self.listing_seconds(use) < LISTING_TURNS * effort and size.seconds < use.longest:
            comparable = sqrt(seconds / listing.comparing_seconds(self.component, 1)) if use.compares_pairs else inf
            if not self.try_listing(min(seconds, 2 * use.longest), min(use.most, comparable)):
                self._failed_listing = min(seconds, 2 * use.longest)
        return self.is_explicit or self.try_compiling(effort, use)

    def tree(self, rival: float) -> Compiled | None:
        """A circuit with solutions, if one can be had in a share of the `rival` seconds that another method takes."""
        tree = self.compiled or self.trees.run(rival)
        return tree if tree and tree.circuit.satisfiable else None

    def improve(self, price: Callable[[Circuit], float], rival: float) -> Compiled | None:
        """The same, along the best tree that is found for work whose seconds are `price`."""
        return self.tree(rival) and self.trees.improve(price, rival)

    def try_listing(self, seconds: float, most: float) -> bool:
        most = int(min(most, listing.fitting_solutions(self.component, self.budget.memory)))
        if self.listed is None and self.compiled:
            self.listed = self.compiled.circuit.solutions() if self.count() <= most else None
        elif self.listed is None:
            self.listed = self.search.list(listing.steps_in(seconds), most)
        return self.listed is not None

    def try_compiling(self, effort: float, use: Use) -> bool:
        self.trees.run(self.listing_seconds(use), effort)
        return self.trees.insist(min(3 * effort, self._affordable(use) / 2)) is not None

    def try_cover(self, effort: float, _: Use | None = None) -> None:
        if self.cover is None:
            room = min(COVER_BYTES[effort > FIRST_EFFORT], self.budget.memory)
            if cover := _native.ItemSets.of(self.system, self.component.distances, room):
                fits = cover.bytes <= self.budget.memory and cover.steps <= MOST_COVER_STEPS
                self.cover = cover, cover.summarise() if fits else None
            if self.cover and (summary := self.cover[1]):
                self._count, self.listed = summary[0], self.listed if summary[0] else b""

    def needs_cp_sat(self, effort: float) -> bool:
        """Its turn is put off once where the next should bring a circuit."""
        return effort >= CP_SAT_EFFORT * (3 if self.trees.seems_to_compile(30 * effort) else 1)

    def _try_finding(self, effort: float, use: Use) -> None:
        if self._found is None:
            steps = listing.steps_in(min(effort, self._affordable(use) / 4))
            self._note(*self.search.find([0] * self.system.variables, steps, int(effort / FIRST_EFFORT)))

    def _try_cp_sat(self, effort: float, use: Use) -> None:
        """It learns clauses and has a linear relaxation, so it refutes what nothing else here can."""
        seconds = min(10 * effort, self._affordable(use))
        if self._found is None and self.needs_cp_sat(min(effort, seconds / 4)) and seconds > 2 * self._cp_sat_seconds:
            rows = (*self.component.constraints, *(Constraint((literal,)) for literal in self._fixed))
            component, found = self.component._replace(constraints=rows), list[int]()
            bound = cpsat.spread(component, 1, range(1), self.budget.threads, seconds, found.extend)
            self._note(found[0] if found else None, bound == -1)
            self._cp_sat_seconds = seconds

    def _note(self, found: int | None, refuted: bool) -> None:
        self._found, self.listed = found, b"" if refuted else self.listed

    def _affordable(self, use: Use) -> float:
        """What an attempt that may fail can cost, beside listing, which cannot."""
        return min(self.listing_seconds(use), YEAR) * self.trees.effort / 2

    def _is_counted_or_stuck(self) -> bool:
        return self.is_counted or (self.trees.is_over and (self._found is not None or self._cp_sat_seconds > 0))
