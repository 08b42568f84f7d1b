"""A (max, +) pass as work for the scheduler: the tasks of `solve`, with a reducer that takes the maximum."""

from collections import Counter
from collections.abc import Callable

from distmhd.methods import wire
from distmhd.methods.work import cut_parcel, parcel
from distmhd.run.work import Parcel
from distmhd.tasks.task import Task


class FarthestWork:
    """Hands each task's farthest pair to `offer`, which keeps the best. The task is all the state that there is."""

    def __init__(self, task: Task, offer: Callable[[int, int], object]) -> None:
        self._whole, self._offer = parcel(task, 0), offer

    def identity(self) -> bytes:
        from hashlib import sha256

        return sha256(self._whole.payload).digest()

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        return b"", [self._whole]

    def resume(self, state: bytes) -> None:
        pass

    def cut(self, parcel: Parcel, pieces: int, memory: int) -> list[Parcel]:
        return cut_parcel(parcel, pieces, memory, Counter())

    def add(self, part: int, result: bytes) -> None:
        if (pair := wire.decode_outcome(result).pair) is not None:
            self._offer(*pair)

    def follow_up(self, part: int) -> list[Parcel]:
        return []
