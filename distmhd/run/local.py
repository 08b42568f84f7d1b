"""The executor of local processes.

Workers are fresh interpreters, each on a socket of its own. Unlike with a pool from `multiprocessing`, the user's
script is not imported again, one task can be cancelled, and a killed worker takes no other task with it.
"""

import os
import selectors
import signal
import socket
import subprocess
import sys

from distmhd.errors import RunError
from distmhd.run.executor import Outcome, Status, TaskFunction
from distmhd.run.settings import Room
from distmhd.run.worker import REPLY, REQUEST

_BOOT = "import sys; sys.path[:] = sys.argv[5:]; from distmhd.run.worker import serve; serve(*sys.argv[1:5])"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class _Worker:
    """A process, with the bytes on their way to it and from it."""

    def __init__(self, function: TaskFunction) -> None:
        self.ticket: int | None = None
        self.outbox = memoryview(b"")
        self.inbox = bytearray()
        self.socket, theirs = socket.socketpair()
        self.socket.setblocking(False)
        arguments = [str(theirs.fileno()), str(os.getpid()), function.__module__, function.__name__, *_import_path()]
        with theirs:
            try:
                # In a process group of its own, so that Ctrl-C reaches only the driver, which then ends the workers.
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _BOOT, *arguments],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    env=os.environ | ONE_THREAD,
                    process_group=0,
                )
            except BaseException:
                self.socket.close()
                raise

    def send(self) -> None:
        try:
            self.outbox = self.outbox[self.socket.send(self.outbox) :]
        except BlockingIOError:
            pass
        except ConnectionError:
            self.outbox = memoryview(b"")  # The next read finds the worker gone.

    def receive(self) -> bool:
        """Read what has come. False if the worker is gone."""
        try:
            data = self.socket.recv(1 << 18)
        except BlockingIOError:
            return True
        except ConnectionError:
            return False
        self.inbox += data
        return bool(data)

    def take_reply(self) -> Outcome | None:
        if self.ticket is None or len(self.inbox) < REPLY.size:
            return None
        length, status, seconds = REPLY.unpack_from(self.inbox)
        if len(self.inbox) < REPLY.size + length:
            return None
        outcome = Outcome(self.ticket, Status(status), bytes(self.inbox[REPLY.size :]), seconds)
        self.ticket, self.inbox = None, bytearray()
        return outcome


class LocalExecutor:
    """Runs each task in one of up to `room.cores` processes, which start as they are needed."""

    name = "local"

    def __init__(self, function: TaskFunction, room: Room) -> None:
        self._function = function
        self._room = room
        self._workers: list[_Worker] = []
        self._selector = selectors.DefaultSelector()

    def room(self) -> Room:
        return self._room

    def submit(self, ticket: int, payload: bytes, limit: int, expected: int) -> None:
        worker = next((worker for worker in self._workers if worker.ticket is None), None) or self._start()
        worker.ticket = ticket
        worker.outbox = memoryview(REQUEST.pack(len(payload), limit) + payload)
        self._send(worker)

    def wait(self, seconds: float) -> list[Outcome]:
        outcomes = []
        for key, events in self._selector.select(seconds):
            worker: _Worker = key.data
            if events & selectors.EVENT_WRITE:
                self._send(worker)
            if not worker.receive():
                code = self._end(worker, grace=0.5)
                if worker.ticket is not None:
                    outcomes.append(_death(worker.ticket, code))
            elif outcome := worker.take_reply():
                outcomes.append(outcome)
        return outcomes

    def cancel(self, ticket: int) -> None:
        for worker in [worker for worker in self._workers if worker.ticket == ticket]:
            self._end(worker)

    def want(self, cores: int) -> None:
        """Start workers ahead of their tasks, so that they load while the driver cuts."""
        while len(self._workers) < min(cores, self._room.cores):
            self._start()

    def close(self) -> None:
        for worker in self._workers:
            worker.process.kill()
        while self._workers:
            self._end(self._workers[-1])
        self._selector.close()

    def _start(self) -> _Worker:
        try:
            worker = _Worker(self._function)
        except OSError as error:
            raise RunError(f"cannot start a worker process: {error.strerror}; ask for fewer with --workers") from error
        self._workers.append(worker)
        self._selector.register(worker.socket, selectors.EVENT_READ, worker)
        return worker

    def _send(self, worker: _Worker) -> None:
        worker.send()
        events = selectors.EVENT_READ | (selectors.EVENT_WRITE if worker.outbox else 0)
        self._selector.modify(worker.socket, events, worker)

    def _end(self, worker: _Worker, grace: float = 0.0) -> int:
        """End a worker and return its exit status. One that is on its way out gets `grace` to tell its own."""
        try:
            worker.process.wait(grace)
        except subprocess.TimeoutExpired:
            worker.process.kill()
        self._workers.remove(worker)
        if worker.socket in self._selector.get_map():
            self._selector.unregister(worker.socket)
        worker.socket.close()
        return worker.process.wait()


def _death(ticket: int, code: int) -> Outcome:
    if code >= 0:
        return Outcome(ticket, Status.FAILED, f"its worker exited with status {code}".encode())
    status = Status.LOST if -code in (signal.SIGKILL, signal.SIGTERM) else Status.FAILED
    return Outcome(ticket, status, f"its worker was ended by signal {-code} ({signal.strsignal(-code)})".encode())


def _import_path() -> list[str]:
    """The driver's import path, less the working folder, unless this very package was found there."""
    here = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    entries = [entry for entry in sys.path if isinstance(entry, str)]
    if "" in entries and here not in entries:
        entries.insert(entries.index(""), here)
    return [entry for entry in entries if entry]
