"""Runs a `Work` to its end: keeps the cores busy, and passes what comes back to the reducer."""

import os
import sys
import time
from contextlib import ExitStack, closing
from typing import NamedTuple

from distmhd import pulse
from distmhd.errors import InputError, RunError
from distmhd.run import policy
from distmhd.run.backlog import Backlog, Entry
from distmhd.run.executor import Attempt, Executor, InProcessExecutor, Status, TaskFunction
from distmhd.run.progress import Display, Standing
from distmhd.run.reducer import Reducer, cost
from distmhd.run.settings import PROCESS_MEMORY, Room, Settings
from distmhd.run.stragglers import Races
from distmhd.run.work import Parcel, Work

_TICK_SECONDS = 0.05
_ATTEMPTS = 4
_SECONDS_FOR_A_NEW_CORE = 60.0
"""A node takes a minute or more to start, so a cluster is asked for one core for each minute of work that is left."""


class RunStats(NamedTuple):
    """What a run took."""

    tasks: int
    """The results that were added, those from the checkpoint included."""
    workers: int
    """The most tasks that ran at once."""
    executor: str
    resumed: int
    """The results that came from the checkpoint."""
    cpu_seconds: float
    """The CPU time within the tasks that ended in this run."""


class Outline(NamedTuple):
    """What a run would take, before the work that cutting repeats."""

    workers: int
    tasks: int
    memory: int
    """The peak of the whole run on one machine, and of one task on a cluster."""
    seconds: float
    executor: str


def run(work: Work, settings: Settings, function: TaskFunction) -> RunStats:
    """Add every task's result to `work`. Tasks are run by `function`."""
    try:
        return _run(work, settings, function)
    except (RunError, KeyboardInterrupt) as error:
        if settings.checkpoint is not None and os.path.isfile(settings.checkpoint):
            advice = f"the finished tasks are in {os.fspath(settings.checkpoint)}: run the same command to resume"
            if isinstance(error, RunError):
                error.args = (f"{error}; {advice}",)
            else:
                error.add_note(advice)
        raise


def outline(parcels: list[Parcel], settings: Settings) -> Outline:
    """What `run` would use for these uncut tasks. It neither cuts nor joins a cluster."""
    room = settings.room()
    total = sum(map(cost, parcels))
    seconds = total / 1e6
    if policy.is_small(settings, seconds) or not _has_workers(settings, room):
        executor, room = InProcessExecutor.name, Room(1, room.lone_memory, room.lone_memory)
    else:
        executor = "ray" if settings.ray else "local"
    counts = [
        max(
            policy.pieces_wanted(settings, room.cores, cost(parcel) / total, cost(parcel) / 1e6),
            -(-parcel.memory // room.task_memory),
        )
        for parcel in parcels
    ]
    workers = max(min(room.cores, sum(counts)), 1)
    longest = max((cost(parcel) / 1e6 / count for parcel, count in zip(parcels, counts, strict=True)), default=0.0)
    memory = PROCESS_MEMORY + min(max((parcel.memory for parcel in parcels), default=0), room.task_memory)
    if executor != InProcessExecutor.name and not settings.on_cluster:
        memory = PROCESS_MEMORY + workers * memory
    return Outline(workers, sum(counts), memory, max(seconds / workers, longest), executor)


def _has_workers(settings: Settings, room: Room) -> bool:
    return settings.ray is not None or room.cores > 1


def _run(work: Work, settings: Settings, function: TaskFunction) -> RunStats:
    room = settings.room()
    with ExitStack() as stack:
        checkpoint = None
        if settings.checkpoint is not None:
            from distmhd.run.checkpoint import Checkpoint

            checkpoint = stack.enter_context(closing(Checkpoint(settings.checkpoint, work.identity())))
            stack.enter_context(pulse.listening(checkpoint.sync))
        scheduler: Scheduler | None = None
        if settings.progress:
            display = stack.enter_context(closing(Display(lambda: scheduler.standing() if scheduler else None)))
            stack.enter_context(pulse.listening(display.tick))
        reducer = Reducer(work, checkpoint)
        reducer.begin(room.task_memory)
        resumed = reducer.added
        scheduler = Scheduler(work, reducer, settings)

        executor: Executor = InProcessExecutor(function, room.lone_memory)
        scheduler.drive(executor, while_small=_has_workers(settings, room))
        if reducer.open:
            executor = stack.enter_context(closing(_start_workers(settings, room, function)))
            scheduler.drive(executor)
        return RunStats(reducer.added, scheduler.most_running, executor.name, resumed, scheduler.cpu_seconds)


def _start_workers(settings: Settings, room: Room, function: TaskFunction) -> Executor:
    if settings.ray is None:
        from distmhd.run.local import LocalExecutor

        return LocalExecutor(function, room)
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        from distmhd.run.ray_executor import RayExecutor

        return RayExecutor(function.__module__, function.__name__, settings, room)
    from distmhd.run.ray_relay import RelayExecutor

    return RelayExecutor(function, settings, room)


class _NotSmall(BaseException):
    """Leaves an in-process task whose estimate was far too low. No handler within the task is to catch it."""


class Scheduler:
    """Decides what runs next, and what is to become of a task that failed."""

    def __init__(self, work: Work, reducer: Reducer, settings: Settings) -> None:
        self.most_running = 1
        self.cpu_seconds = 0.0
        self._reducer = reducer
        self._settings = settings
        self._backlog = Backlog(work, reducer, settings)
        self._backlog.admit(reducer.open)
        self._races = Races(work, reducer, self._backlog, self._withdraw)
        self._running: dict[int, Entry] = {}
        self._executor: Executor
        self._room = Room(1, 0, 0)
        self._driving = False

    def drive(self, executor: Executor, while_small: bool = False) -> None:
        """Run tasks until none is open, or with `while_small` until they are better left to workers."""
        self._executor, self._driving = executor, True
        trial_end = time.monotonic() + policy.TRIAL_SECONDS
        while self._reducer.open:
            pulse.beat()
            if while_small and not policy.is_small(self._settings, self._reducer.open_cost / 1e6):
                break
            self._room = executor.room()
            executor.want(self._cores_wanted())
            self._dispatch()
            cutting = self._backlog.cut_one(self._room)
            if not self._backlog and (idle := self._idle_cores()):
                self._races.start_one(self._running.values(), idle, self._room, time.monotonic())
            self._dispatch()
            if not while_small:
                self._collect(executor.wait(0.0 if cutting or not self._running else _TICK_SECONDS))
            elif not self._try_in_process(trial_end):
                break
        for entry in self._running.values():
            executor.cancel(entry.number)
            self._backlog.push(entry)
        self._running.clear()
        self._driving = False

    def standing(self) -> Standing:
        """How far the run has come, counting the running tasks by the time that they have had."""
        now, reducer = time.monotonic(), self._reducer
        under_way, longest, overdue = 0.0, 0.0, False
        for entry in self._running.values():
            expected, elapsed = max(self._backlog.expected_seconds(entry), 1e-6), now - entry.started
            if not self._races.is_piece(entry):
                under_way += cost(entry.parcel) * min(elapsed / expected, 0.95)
                longest = max(longest, expected - elapsed)
                overdue |= elapsed > 1.5 * expected + 1
        fraction = (reducer.added_cost + under_way) / max(reducer.added_cost + reducer.open_cost, 1)
        left = self._backlog.calibration.seconds((reducer.open_cost - under_way) / 1e6) / self._room.cores
        unknown = not self._driving or (overdue and not (self._backlog and reducer.added))
        return Standing(fraction, None if unknown else max(left, longest), reducer.added, len(self._running))

    def _try_in_process(self, end: float) -> bool:
        """Run the submitted task, and return whether the trial may go on."""

        def check() -> None:
            if time.monotonic() > end:
                raise _NotSmall

        try:
            with pulse.listening(check):
                attempts = self._executor.wait(0.0)
        except _NotSmall:
            for entry in self._running.values():
                entry.least_seconds = 2 * (time.monotonic() - entry.started)
                entry.share = max(entry.share, entry.least_seconds / (2 * policy.TRIAL_SECONDS))
            return False
        self._collect(attempts)
        return time.monotonic() <= end

    def _cores_wanted(self) -> int:
        seconds = self._backlog.calibration.seconds(self._reducer.open_cost / 1e6)
        return int(seconds / _SECONDS_FOR_A_NEW_CORE) + 2

    def _idle_cores(self) -> int:
        if len(self._running) == 1 and not self._settings.on_cluster and next(iter(self._running.values())).alone:
            return 0
        return max(self._room.cores - len(self._running), 0)

    def _dispatch(self) -> None:
        while self._idle_cores() and (entry := self._backlog.peek(self._room)):
            # A cluster places a large task by the memory that it declares. Here we have to make room ourselves.
            if entry.alone and self._running and not self._settings.on_cluster:
                return
            self._backlog.pop()
            limit = self._room.lone_memory if entry.alone else self._room.task_memory
            entry.started = time.monotonic()
            self._running[entry.number] = entry
            self.most_running = max(self.most_running, len(self._running))
            expected = limit if entry.alone else entry.parcel.memory
            self._executor.submit(entry.number, entry.parcel.payload, limit, expected)

    def _withdraw(self, entry: Entry) -> None:
        entry.withdrawn = True
        if self._running.pop(entry.number, None):
            self._executor.cancel(entry.number)

    def _collect(self, attempts: list[Attempt]) -> None:
        now = time.monotonic()
        ended = [(entry, attempt) for attempt in attempts if (entry := self._running.pop(attempt.ticket, None))]
        if self._room.cores > 1:
            self._dispatch()  # The workers need not wait while the results are added and recorded.
        for entry, attempt in ended:
            self.cpu_seconds += attempt.cpu_seconds
            if entry.withdrawn:
                continue
            if attempt.status is Status.DONE:
                self._backlog.calibration.observe(entry.parcel.seconds, now - entry.started)
                if not self._races.finished(entry, attempt.data):
                    self._backlog.admit(self._reducer.add(entry.number, attempt.data))
            elif not self._races.failed(entry):
                self._recover(entry, attempt.status, attempt.data.decode(errors="replace"))

    def _recover(self, entry: Entry, status: Status, cause: str) -> None:
        if status is Status.REFUSED:
            raise InputError(cause)
        if status is Status.UNFIT:
            raise RunError(cause)
        entry.failures += 1
        # The kernel's killing for memory looks like any other, so a task that is lost twice is suspected of it.
        short_of_memory = status is Status.OUT_OF_MEMORY or (status is Status.LOST and entry.failures > 1)
        if short_of_memory and self._backlog.shrink(entry, self._room):
            return
        if status is Status.OUT_OF_MEMORY:
            if entry.alone or self._room.lone_memory <= self._room.task_memory:
                raise RunError(
                    f"a task ran out of memory ({cause}), and cutting it smaller does not help; "
                    "raise --memory, or lower it if the machine has less to give"
                )
            entry.whole = entry.alone = True
        elif entry.failures >= _ATTEMPTS:
            raise RunError(f"a task failed {entry.failures} times: {cause}")
        self._backlog.push(entry)
