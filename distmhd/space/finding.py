"""Any one solution of a component. Backtracking, a SAT solver and CP-SAT take turns, since each solves what the
others cannot."""

from distmhd.kernels import _native
from distmhd.space import cpsat, listing
from distmhd.space.compiler import Compiler

SAT_EFFORT = 0.01
CP_SAT_EFFORT = 0.25
"""Each takes part from this effort on. Loading it takes about as long as all the turns before."""


class Finder:
    def __init__(self, compiler: Compiler, threads: int) -> None:
        self._compiler, self._threads = compiler, threads
        self.search = _native.Search(compiler.system)
        self.found: int | None = None
        self.refuted = False
        self.cp_sat_seconds = 0.0
        self._seed = 0

    @property
    def is_open(self) -> bool:
        return self.found is None and not self.refuted

    def take_turn(self, effort: float) -> None:
        self.backtrack(effort)
        self.ask_sat(effort)
        if effort >= CP_SAT_EFFORT:
            self.ask_cp_sat(10 * effort)

    def backtrack(self, seconds: float) -> None:
        if self.is_open:
            gains, self._seed = [0] * self._compiler.system.variables, self._seed + 1
            self.found, self.refuted = self.search.find(gains, listing.steps_in(seconds), self._seed)

    def ask_sat(self, seconds: float) -> None:
        """Where its clauses leave rows out, it can still refute."""
        if self.is_open and seconds >= SAT_EFFORT:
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
