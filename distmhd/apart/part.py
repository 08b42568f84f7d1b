"""One component with the ways to get at its solutions: a list, a circuit, backtracking, and at last CP-SAT."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress, count
from math import log2

from distmhd.apart import cpsat
from distmhd.component import Component
from distmhd.kernels import _native
from distmhd.planner import listing
from distmhd.planner.trees import STEP_SECONDS, Compiled, TreeSearch, compile_balanced
from distmhd.run.settings import Settings
from distmhd.task import Joins

FIRST_EFFORT = 0.004
"""The methods take turns with growing effort, in modelled seconds, since none can tell how long it will need."""
CP_SAT_EFFORT = 0.25
"""CP-SAT takes part from this effort on. Importing it takes about as long as all the turns before."""
LONG_FORMULA = 3000
"""Backtracking looks at every open row at each step, so from this many variables on a circuit is tried first."""
OPTIMISING_BYTE_SECONDS = 4e-8
"""The time of the hundred or so linear passes that a circuit is compiled for, for each of its bytes."""


def efforts() -> Iterator[float]:
    return (FIRST_EFFORT * 3**turn for turn in count())


def steps_in(seconds: float) -> int:
    return min(int(seconds / listing.SEARCH_STEP_SECONDS), 1 << 62)


class Part:
    """Solutions are bit sets. What has been listed or compiled is kept for later questions."""

    def __init__(self, component: Component, settings: Settings, memory: int) -> None:
        self.component, self.settings, self.memory = component, settings, memory
        self.system = component.system()
        self.listed: bytes | None = None
        self.compiled: Compiled | None = None
        self._search = _native.Search(self.system)
        self._seeds = count()

    @property
    def is_long(self) -> bool:
        return self.system.variables >= LONG_FORMULA

    @property
    def responds_exactly(self) -> bool:
        return self.listed is not None or self.compiled is not None

    @cached_property
    def solutions(self) -> list[int]:
        """The listed solutions."""
        assert self.listed is not None
        return [self.listed_at(k) for k in range(len(self.listed) // self.component.solution_bytes)]

    def listed_at(self, position: int) -> int:
        assert self.listed is not None
        size = self.component.solution_bytes
        return int.from_bytes(self.listed[position * size : (position + 1) * size], "little")

    def try_listing(self, seconds: float, most: int) -> bool:
        if self.listed is None:
            fitting = self.memory // listing.listed_bytes(self.component, 1)
            self.listed = self._search.list(steps_in(seconds), min(most, fitting))
        return self.listed is not None

    def listing_size(self, effort: float) -> listing.ListingSize:
        return listing.estimate_listing(self._search, effort)

    def try_compiling(self, effort: float) -> bool:
        if self.compiled is None and self.is_long and not self._trees.spent:
            self.compiled = compile_balanced(self.system, self.memory)
        if self.compiled is None:
            self.compiled = self._trees.run(1e9, patience=effort / 2)
        # The tree search spreads its effort to find a good tree. Any will do here, so one gets a long try.
        if self.compiled is None and self.seems_to_compile(8 * effort):
            self._compile(self._trees.modelled[1], int(2 * effort / STEP_SECONDS))
        return self.compiled is not None

    def seems_to_compile(self, seconds: float) -> bool:
        """By the model of the best tree so far, whose products are about the square of the steps of one side."""
        return self._trees.modelled[0] / 2 < log2(seconds / STEP_SECONDS)

    def needs_cp_sat(self, effort: float) -> bool:
        """Its turn is put off once where the next should bring a circuit."""
        return effort >= CP_SAT_EFFORT * (3 if self.seems_to_compile(30 * effort) else 1)

    def _compile(self, joins: Joins, steps: int) -> None:
        if circuit := _native.build_circuit(self.system, joins, min(steps, 1 << 62), self.memory):
            self.compiled = Compiled(joins, circuit, 0.0)

    @cached_property
    def _trees(self) -> TreeSearch:
        return TreeSearch(self.system, lambda circuit: circuit.bytes * OPTIMISING_BYTE_SECONDS, self.memory)

    def any_solution(self) -> int | None:
        """None only if there is none."""
        no_gains = [0] * self.system.variables
        self.try_listing(listing.QUICK_STEPS * listing.SEARCH_STEP_SECONDS, listing.QUICK_SOLUTIONS)
        if self.listed is None and self.is_long:
            self.try_compiling(FIRST_EFFORT)
        for effort in efforts():
            if self.listed is not None:
                return self.listed_at(0) if self.listed else None
            if self.compiled:
                return self.best(no_gains)[1] if self.compiled.circuit.satisfiable else None
            found, exhausted = self._search.find(no_gains, steps_in(effort), next(self._seeds))
            if found is not None or exhausted:
                return found
            # Restarts never finish a search tree that is larger than their patience, and listing does.
            if self.try_listing(effort, listing.QUICK_SOLUTIONS) or self.try_compiling(effort):
                continue
            if self.needs_cp_sat(effort):
                found, exhausted = cpsat.any_solution(self.component, self.settings, 10 * effort)
                if found is not None or exhausted:
                    return found
        raise AssertionError("the efforts never end")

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
        """A solution with a great total gain. Backtracking only leans that way, and gives up after `seconds`."""
        if self.responds_exactly:
            return self.best(gains)[1]
        return self._lean(self._search, gains, seconds)

    def avoid(self, solutions: Sequence[int], gains: Sequence[int], seconds: float) -> int | None:
        """A solution that shares no scarce literal with the given ones, as those that meet a packing bound do.

        Propagation then does what leaning cannot: it keeps the last choices from being forced onto shared ones.
        """
        used = {x if value else -x for s in solutions for x, value in enumerate(self.component.values(s), 1)}
        shunned = self._scarce & used
        search = _native.Search(self.system.assuming([-x for x in shunned if -x not in shunned]))
        return self._lean(search, gains, seconds)

    def _lean(self, search: _native.Search, gains: Sequence[int], seconds: float) -> int | None:
        """Every other time it goes by gain for each row used, since a variable in many rows crowds others out."""
        if (seed := next(self._seeds)) % 4 < 2:
            gains = [16 * gain // (len(rows) or 1) for gain, rows in zip(gains, self.rows_of, strict=True)]
        return search.find(gains, steps_in(seconds), seed)[0]

    @cached_property
    def rows_of(self) -> list[list[int]]:
        """For each variable, the numbers of its rows."""
        rows: list[list[int]] = [[] for _ in self.component.distances]
        for number, row in enumerate(self.component.constraints):
            for literal in row.literals:
                rows[abs(literal) - 1].append(number)
        return rows

    @cached_property
    def _scarce(self) -> set[int]:
        """The measured literals of the rows where at most half can be true, and the like for false."""
        scarce: set[int] = set()
        for literals, low, high, weights in self.component.constraints:
            total = sum(weights) if weights else len(literals)
            if 2 * high <= total or 2 * low >= total:
                scarce.update(literals if 2 * high <= total else (-x for x in literals))
        return {x for x in scarce if self.component.distances[abs(x) - 1]}


def bits_of(values: Sequence[int]) -> int:
    """The bit set with these values of 0 and 1, the lowest first."""
    return int(b"0" + bytes(values)[::-1].translate(_DIGITS), 2)


_DIGITS = bytes.maketrans(b"\0\1", b"01")
