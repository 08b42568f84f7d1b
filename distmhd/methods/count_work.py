"""The number of solutions as work for the scheduler: a product of factors, each of which is a sum over tasks."""

from math import prod
from typing import Any

from distmhd.formula import Formula
from distmhd.methods import counting, wire
from distmhd.methods.task_work import TaskWork, identity
from distmhd.methods.worker import parcel
from distmhd.run.work import Parcel
from distmhd.space import Budget
from distmhd.space.simplify import simplify
from distmhd.space.whole import Whole
from distmhd.tasks.records import pack, unpack

PATIENCE = 240.0
"""Core-seconds. A component is tried whole while that leaves the run's cores idle for no longer than this."""

_STATE: Any = tuple[tuple[tuple[int, int], ...]]
"""The state that begins a checkpoint: each factor's sum before any task is added, and its power."""


class CountWork(TaskWork):
    def __init__(self, formula: Formula, budget: Budget, must_cut: bool) -> None:
        super().__init__()
        self._formula, self._budget = formula, budget
        self._patience = 0.0 if must_cut else PATIENCE / budget.cores
        self._sums: list[int] = []
        self._powers: list[int] = []

    def identity(self) -> bytes:
        return identity(self._formula, "count")

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        factors, parcels = self._plan()
        self.resume(state := pack("count", factors))
        return state, parcels

    def resume(self, state: bytes) -> None:
        (factors,) = unpack("count", state, _STATE)
        self._sums, self._powers = [total for total, _ in factors], [power for _, power in factors]

    def add(self, part: int, result: bytes) -> None:
        self._sums[part] += sum(wire.decode_outcome(result).polynomial)

    def result(self) -> int:
        return prod(map(pow, self._sums, self._powers))

    def _plan(self) -> tuple[list[tuple[int, int]], list[Parcel]]:
        if (whole := Whole.of(simplify(self._formula), self.with_crew(self._budget), counting.COUNTING)) is None:
            return [(0, 1)], []
        factors, parcels = [(2, len(whole.simplified.free))], []
        for space, copies in whole.spaces():
            if task := counting.task_for(space, self._patience):
                parcels.append(parcel(task, len(factors)))
            elif space.is_empty:
                return [(0, 1)], []
            factors.append((0 if task else space.count(), copies))
        return factors, parcels
