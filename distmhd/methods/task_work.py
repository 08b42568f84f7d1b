"""What every kind of work does with its tasks, and the simplest kind: the farthest pair."""

from collections import Counter
from collections.abc import Callable

from distmhd.formula import Formula
from distmhd.methods import wire
from distmhd.run import scheduler
from distmhd.run.settings import Settings
from distmhd.run.work import Parcel, Work
from distmhd.tasks import circuits
from distmhd.tasks.cutting import MOST_PIECES
from distmhd.tasks.task import Cut, Task


def identity(formula: Formula, *question: object) -> bytes:
    """What a checkpoint is for."""
    from hashlib import sha256

    shown = () if formula.projection is None else (sorted(formula.projection),)
    facts = (formula.variables, formula.helpers, formula.constraints, *question, *shown)
    return sha256(wire.pack("identity", *facts)).digest()


def parcel(task: Task, part: int) -> Parcel:
    return Parcel(wire.encode_task(task), part, task.seconds, task.memory)


class TaskWork(Work):
    def __init__(self) -> None:
        self.counters: Counter[str] = Counter()

    def run(self, settings: Settings, keeps_circuit: bool = False) -> scheduler.RunStats:
        """`keeps_circuit` is for a run within another's planning."""
        kept = circuits.set_aside() if keeps_circuit else {}
        try:
            return scheduler.run(self, settings, wire.execute)
        finally:
            circuits.forget(kept)

    def cut(self, whole: Parcel, pieces: int, memory: int) -> list[Parcel]:
        task = wire.decode_task(whole.payload)
        tasks = task.plan.cut(task, Cut(min(pieces, MOST_PIECES), memory, self.counters))
        return [whole] if [piece[:2] for piece in tasks] == [task[:2]] else [parcel(t, whole.part) for t in tasks]


class FarthestWork(TaskWork):
    """A (max, +) pass. It hands each task's farthest pair to `offer`, which keeps the best."""

    def __init__(self, task: Task, offer: Callable[[int, int], object]) -> None:
        super().__init__()
        self._whole, self._offer = parcel(task, 0), offer

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        return b"", [self._whole]

    def add(self, part: int, result: bytes) -> None:
        if (pair := wire.decode_outcome(result).pair) is not None:
            self._offer(*pair)
