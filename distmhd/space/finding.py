"""Any one solution of a component. Backtracking, a SAT solver and CP-SAT take turns, since each solves what the
others cannot."""

from collections.abc import Sequence
from functools import cached_property

from distmhd.kernels import _native
from distmhd.space import cpsat, listing
from distmhd.space.compiler import Compiler

SAT_EFFORT = 0.01
CP_SAT_EFFORT = 0.25
"""Each takes part from this effort on. Loading it takes about as long as all the turns before."""
TERM_SECONDS = 2e-5
"""To write a row as clauses."""


class Finder:
    def __init__(self, compiler: Compiler, threads: int) -> None:
        self._compiler, self._threads = compiler, threads
        self.search = _native.Search(compiler.system)
        self.found: int | None = None
        self.refuted = False
        self.cp_sat_seconds = 0.0
        self._seed = 0

    @cached_property
    def _sat_effort(self) -> float:
        terms = sum(len(row.literals) for row in self._compiler.component.constraints)
        return SAT_EFFORT + (0 if self._compiler.is_clausal else terms * TERM_SECONDS)

    @property
    def is_open(self) -> bool:
        return self.found is None and not self.refuted

    def take_turn(self, effort: float, with_cp_sat: bool) -> None:
        """`with_cp_sat` lets it go first, since it has been needed for a formula like this."""
        if not with_cp_sat:
            self.backtrack(effort)
            self.ask_sat(effort)
        if with_cp_sat or effort >= CP_SAT_EFFORT:
            self.ask_cp_sat(10 * max(effort, CP_SAT_EFFORT))

    def lean_by_sat(self, gains: Sequence[int], seconds: float) -> int | None:
        """A solution that takes the better value of each variable where the SAT solver has the choice."""
        compiler = self._compiler
        compiler.solver.prefer([x if gain > 0 else -x for x, gain in enumerate(gains, 1) if gain])
        found = compiler.cnf.exact and compiler.solver.solve((), seconds)
        return compiler.solver.solution(len(gains)) if found else None

    def backtrack(self, seconds: float) -> None:
        if self.is_open:
            gains, self._seed = [0] * self._compiler.system.variables, self._seed + 1
            self.found, self.refuted = self.search.find(gains, listing.steps_in(seconds), self._seed)

    def ask_sat(self, seconds: float) -> None:
        """Where its clauses leave rows out, it can still refute."""
        if self.is_open and seconds >= self._sat_effort:
            compiler = self._compiler
            answer = compiler.solver.solve((), seconds)
            self.refuted = answer is False
            if answer and compiler.cnf.exact:
                self.found = compiler.solver.solution(compiler.system.variables)

    def ask_cp_sat(self, seconds: float) -> None:
        """It has a linear relaxation, so it refutes what nothing else here can."""
        if self.is_open and seconds > 2 * self.cp_sat_seconds:
            found: list[int] = []
            bound = cpsat.spread(self._compiler.component, 1, range(1), self._threads, seconds, found.extend)
            self.found, self.refuted, self.cp_sat_seconds = found[0] if found else None, bound == -1, seconds
