"""What every kind of work does with its tasks, and the simplest kind: the farthest pair."""

from collections import Counter
from collections.abc import Callable

from distmhd.formula import Formula
from distmhd.methods import planning, wire, worker
from distmhd.run import scheduler
from distmhd.run.settings import Settings
from distmhd.run.work import Crew, Parcel, Work
from distmhd.space import Budget
from distmhd.tasks import circuits
from distmhd.tasks.records import pack
from distmhd.tasks.task import Task


def identity(formula: Formula, *question: object) -> bytes:
    """What a checkpoint is for."""
    from hashlib import sha256

    shown = () if formula.projection is None else (sorted(formula.projection),)
    facts = (formula.variables, formula.helpers, formula.constraints, *question, *shown)
    return sha256(pack("identity", *facts)).digest()


class TaskWork(Work):
    def __init__(self) -> None:
        self.counters: Counter[str] = Counter()
        self._crew: Crew | None = None

    def employ(self, crew: Crew) -> None:
        self._crew = crew

    def with_crew(self, budget: Budget) -> Budget:
        return budget._replace(planners=None if self._crew is None else planning.OnWorkers(self._crew))

    def run(self, settings: Settings, keeps_circuit: bool = False) -> scheduler.RunStats:
        """`keeps_circuit` is for a run within another's planning."""
        kept = circuits.set_aside() if keeps_circuit else {}
        try:
            return scheduler.run(self, settings, worker.execute)
        finally:
            circuits.forget(kept)
            wire.forget()

    def cut(self, whole: Parcel, pieces: int, memory: int) -> list[Parcel]:
        return worker.parcels(whole, worker.cut(whole.payload, pieces, memory, whole.shared, self.counters))

    def cutting(self, whole: Parcel, pieces: int, memory: int) -> bytes:
        return worker.cutting(whole, pieces, memory)

    def pieces(self, whole: Parcel, result: bytes) -> list[Parcel]:
        pieces, counters = worker.decode_pieces(result)
        self.counters.update(counters)
        return worker.parcels(whole, pieces)


class FarthestWork(TaskWork):
    """A (max, +) pass. It hands each task's farthest pair to `offer`, which keeps the best."""

    def __init__(self, task: Task, offer: Callable[[int, int], object]) -> None:
        super().__init__()
        self._whole, self._offer = worker.parcel(task, 0), offer

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        return b"", [self._whole]

    def add(self, part: int, result: bytes) -> None:
        if (pair := wire.decode_outcome(result).pair) is not None:
            self._offer(*pair)
