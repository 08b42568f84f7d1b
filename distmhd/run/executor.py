"""The interface of the executors, and the one that runs tasks in the calling thread."""

import time
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple, Protocol

from distmhd.errors import DistmhdError, InputError
from distmhd.run.settings import Room

TaskFunction = Callable[[bytes, int], bytes]
"""Turns a payload and a memory limit into a result. Workers import it by name, so it is defined at module level."""


class Status(IntEnum):
    DONE = 0
    OUT_OF_MEMORY = 1
    LOST = 2
    """The worker was killed or its node went away, which may or may not be the task's doing."""
    FAILED = 3
    REFUSED = 4
    """The task raised InputError, so trying again is of no use."""
    UNFIT = 5
    """The worker lacks this version of distmhd."""


class Attempt(NamedTuple):
    """How one attempt at a task ended."""

    ticket: int
    status: Status
    data: bytes
    """The result, or else the cause in UTF-8."""
    cpu_seconds: float = 0.0


class Executor(Protocol):
    """Runs tasks somewhere. It moves bytes, never retries, and is given at most one task for each core."""

    name: str
    _room: Room

    def room(self) -> Room:
        """What there is to run on now. On a cluster it changes."""
        return self._room

    def submit(self, ticket: int, payload: bytes, limit: int, expected: int) -> None:
        """Start a task that may use `limit` bytes and is thought to need `expected`."""

    def wait(self, seconds: float) -> list[Attempt]:
        """The attempts that have ended, after waiting up to `seconds` for one."""

    def cancel(self, ticket: int) -> None:
        """Stop a task that was submitted and has not ended."""

    def want(self, cores: int) -> None:
        """Say how many cores the remaining work could use, for a cluster that can grow."""
        return

    def close(self) -> None:
        """Stop every task, and leave no process behind."""
        return


def run_attempt(
    function: TaskFunction, ticket: int, payload: bytes, limit: int, passing: tuple[type[Exception], ...] = ()
) -> Attempt:
    """Run one task here. Any exception but those in `passing` becomes the status of the attempt."""
    start = time.process_time()
    try:
        status, data = Status.DONE, function(payload, limit)
    except passing:
        raise
    except MemoryError as error:
        status, data = Status.OUT_OF_MEMORY, _cause(error)
    except InputError as error:
        status, data = Status.REFUSED, _cause(error)
    except Exception as error:
        status, data = Status.FAILED, _cause(error)
    return Attempt(ticket, status, data, time.process_time() - start)


def _cause(error: Exception) -> bytes:
    text = str(error) if isinstance(error, DistmhdError) else f"{type(error).__name__}: {error}".removesuffix(": ")
    return text.encode(errors="backslashreplace")


class InProcessExecutor(Executor):
    """Runs each task within `wait`, with no other thread or process."""

    name = "in-process"

    def __init__(self, function: TaskFunction, memory: int) -> None:
        self._function = function
        self._room = Room(1, memory, memory)
        self._next: tuple[int, bytes, int] | None = None

    def submit(self, ticket: int, payload: bytes, limit: int, expected: int) -> None:
        self._next = ticket, payload, limit

    def wait(self, seconds: float) -> list[Attempt]:
        task, self._next = self._next, None
        # The run's own timeout comes up through the task, and is no failure of it.
        return [run_attempt(self._function, *task, passing=(DistmhdError,))] if task else []

    def cancel(self, ticket: int) -> None:
        self._next = None
