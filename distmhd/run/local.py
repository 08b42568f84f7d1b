"""The executor of local processes. One task can be cancelled, and a killed worker takes no other task with it."""

import importlib
import os
import selectors
import signal
import struct
import threading
import time

from distmhd.run.child import Child, Parent
from distmhd.run.executor import Attempt, Executor, Status, TaskFunction, run_attempt
from distmhd.run.settings import Room

_REQUEST = struct.Struct("<Q")
"""The memory limit. The payload follows."""
_REPLY = struct.Struct("<Bd")
"""The status and the CPU seconds. The data follow."""


class LocalExecutor(Executor):
    """Runs each task in one of up to `room.cores` processes, which start as they are needed."""

    name = "local"

    def __init__(self, function: TaskFunction, room: Room) -> None:
        self._arguments = [str(os.getpid()), function.__module__, function.__name__]
        self._room = room
        self._ticket_of: dict[Child, int | None] = {}
        self._selector = selectors.DefaultSelector()

    def submit(self, ticket: int, payload: bytes, limit: int, expected: int) -> None:
        worker = self._worker_with(None) or self._start()
        self._ticket_of[worker] = ticket
        worker.send(_REQUEST.pack(limit) + payload)

    def wait(self, seconds: float) -> list[Attempt]:
        attempts = []
        for key, _ in self._selector.select(seconds):
            worker: Child = key.data
            replies, ticket = worker.exchange(), self._ticket_of[worker]
            if worker.gone:
                code = worker.end(grace=0.5)
                del self._ticket_of[worker]
                if ticket is not None:
                    attempts.append(_death(ticket, code))
            elif replies and ticket is not None:
                self._ticket_of[worker] = None
                status, cpu_seconds = _REPLY.unpack_from(replies[0])
                attempts.append(Attempt(ticket, Status(status), replies[0][_REPLY.size :], cpu_seconds))
        return attempts

    def cancel(self, ticket: int) -> None:
        if worker := self._worker_with(ticket):
            worker.end()
            del self._ticket_of[worker]

    def want(self, cores: int) -> None:
        """Start workers ahead of their tasks, so that they load while the driver cuts."""
        while len(self._ticket_of) < min(cores, self._room.cores):
            self._start()

    def close(self) -> None:
        for worker in self._ticket_of:
            worker.process.kill()
        while self._ticket_of:
            self._ticket_of.popitem()[0].end()
        self._selector.close()

    def _worker_with(self, ticket: int | None) -> Child | None:
        return next((worker for worker, held in self._ticket_of.items() if held == ticket), None)

    def _start(self) -> Child:
        worker = Child(serve, self._arguments, self._selector)
        self._ticket_of[worker] = None
        return worker


def _death(ticket: int, code: int) -> Attempt:
    if code >= 0:
        return Attempt(ticket, Status.FAILED, f"its worker exited with status {code}".encode())
    status = Status.LOST if -code in (signal.SIGKILL, signal.SIGTERM) else Status.FAILED
    return Attempt(ticket, status, f"its worker was ended by signal {-code} ({signal.strsignal(-code)})".encode())


def serve(descriptor: int, driver: str, module: str, name: str) -> None:
    """A worker's whole life. The function that it runs is named on its command line, never by a task."""
    threading.Thread(target=_exit_without, args=(int(driver),), daemon=True).start()
    function = getattr(importlib.import_module(module), name)
    parent = Parent(descriptor)
    for request in parent.messages():
        attempt = run_attempt(function, 0, request[_REQUEST.size :], *_REQUEST.unpack_from(request))
        parent.send(_REPLY.pack(attempt.status, attempt.cpu_seconds) + attempt.data)


def _exit_without(driver: int) -> None:
    """A busy worker does not read its socket, so it would not notice that the driver was killed."""
    while os.getppid() == driver:
        time.sleep(0.2)
    os._exit(1)
