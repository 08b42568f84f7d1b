"""What the scheduler sees of a computation: bytes with a cost, and no mathematics."""

from typing import NamedTuple, Protocol


class Parcel(NamedTuple):
    """A task in its wire format, with what scheduling needs to know of it."""

    payload: bytes
    part: int
    """Which of the work's sums the result belongs to."""
    seconds: float
    """The expected time on one core."""
    memory: int
    """The expected peak, in bytes, beyond that of an idle worker."""


class Work(Protocol):
    """A computation that is made of sums over independent tasks. Only a checkpoint needs `identity` and `resume`."""

    def identity(self) -> bytes:
        """A digest of the formula and of the settings that change the answer. It is known before planning."""
        raise TypeError("this work cannot keep a checkpoint")

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        """Plan for tasks of at most `memory` bytes. Returns what `resume` needs, and the uncut tasks."""

    def resume(self, state: bytes) -> None:
        """Take up the state that `start` returned in an earlier run, in place of planning."""
        raise TypeError("this work cannot keep a checkpoint")

    def cut(self, whole: Parcel, pieces: int, memory: int) -> list[Parcel]:
        """Replace a task by about `pieces` tasks, or more to get nearer to `memory` bytes each.

        Their results add up to the task's. One cut makes a few hundred tasks at most, so they may need cutting
        again. The list is empty if the task adds nothing, and is `[whole]` if it cannot be cut.
        """

    def add(self, part: int, result: bytes) -> None:
        """Add a task's result to its sum. Order does not matter."""

    def follow_up(self, part: int) -> list[Parcel]:
        """The tasks that become known once all earlier tasks of a part are added. It changes no state."""
        return []
