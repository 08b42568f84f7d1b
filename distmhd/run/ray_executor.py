"""The executor of Ray tasks, on a connection that is already there. It neither opens nor closes one."""

import importlib
import math
import platform
import queue
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import ray
from ray import exceptions

from distmhd.base import VERSION
from distmhd.run.executor import Attempt, Executor, Status
from distmhd.run.settings import PROCESS_MEMORY, Room, Settings

_SURVEY_SECONDS = 1.0
"""How often to look for nodes that have joined or left."""
_REQUEST_SECONDS = 10.0
"""How often to tell the autoscaler, which itself looks every five seconds."""
_MOST_GROWTH = 4
"""The autoscaler is asked for at most this many times the present cores, or 64, since early estimates are rough."""

_Reply = tuple[int, bytes, float]


def _entry_point(module: str, name: str) -> Callable[[bytes, int], _Reply]:
    """What Ray calls. As a closure it travels by value, so that it can speak for a node that lacks distmhd."""
    wanted, unfit = VERSION, int(Status.UNFIT)

    def distmhd_task(payload: bytes, limit: int) -> _Reply:
        try:
            found = importlib.import_module("distmhd").__version__
            if found != wanted:
                raise ImportError(f"it has version {found}")
            function = getattr(importlib.import_module(module), name)
        except (ImportError, AttributeError) as error:
            cause = (
                f"the node {platform.node()} cannot run distmhd {wanted}: {error}; "
                "install this version on every node, or use `distmhd submit`, which ships it"
            )
            return unfit, cause.encode(), 0.0
        attempt = importlib.import_module("distmhd.run.executor").run_attempt(function, 0, payload, limit)
        return int(attempt.status), attempt.data, attempt.cpu_seconds

    return distmhd_task


class RayExecutor(Executor):
    """Runs `module.name` as Ray tasks. One thread may wait while another submits and cancels."""

    name = "ray"

    def __init__(self, module: str, name: str, settings: Settings, planned: Room) -> None:
        self._settings = settings
        self._planned = self._room = planned
        # Ray would retry a task that was killed for memory without end. The scheduler cuts it instead.
        self._remote = ray.remote(num_cpus=1, max_retries=0)(_entry_point(module, name))
        self._declaring: dict[int, Any] = {}
        self._references: dict[int, Any] = {}
        self._ended: queue.SimpleQueue[tuple[int, Any, Future[_Reply]]] = queue.SimpleQueue()
        self._largest_node = 0
        self._requested = 0
        self._surveyed_at = self._requested_at = -math.inf

    def room(self) -> Room:
        if time.monotonic() - self._surveyed_at >= _SURVEY_SECONDS:
            self._room = self._survey()
            self._surveyed_at = time.monotonic()
        return self._room

    def submit(self, ticket: int, payload: bytes, limit: int, expected: int) -> None:
        # Ray keeps a queue and leases workers for each distinct demand, so only a few sizes are declared.
        memory = min(max(1 << expected.bit_length(), PROCESS_MEMORY), limit) + PROCESS_MEMORY
        memory = min(memory, self._largest_node or memory)
        if memory not in self._declaring:
            self._declaring[memory] = self._remote.options(memory=memory)
        reference = self._references[ticket] = self._declaring[memory].remote(payload, limit)
        reference.future().add_done_callback(lambda future: self._ended.put((ticket, reference, future)))

    def wait(self, seconds: float) -> list[Attempt]:
        attempts = []
        with suppress(queue.Empty):
            while True:
                ticket, reference, future = self._ended.get(timeout=seconds)
                seconds = 0.0
                if self._references.get(ticket) is reference:
                    self._references.pop(ticket, None)
                    attempts.append(_attempt(ticket, future))
        return attempts

    def cancel(self, ticket: int) -> None:
        if (reference := self._references.pop(ticket, None)) is not None:
            ray.cancel(reference)

    def want(self, cores: int) -> None:
        if not self._settings.on_cluster or time.monotonic() - self._requested_at < _REQUEST_SECONDS:
            return
        cores = min(cores, self._settings.workers or cores, max(_MOST_GROWTH * self._room.cores, 64))
        # A request replaces any other in the cluster, so none is made while the present cores are enough.
        if cores != self._requested and (self._requested or cores > self._room.cores):
            self._request(cores)

    def close(self) -> None:
        with suppress(exceptions.RayError):
            for ticket in list(self._references):
                self.cancel(ticket)
            if self._requested:
                self._request(0)

    def _request(self, cores: int) -> None:
        from ray.autoscaler.sdk import request_resources

        self._requested, self._requested_at = cores, time.monotonic()
        with suppress(Exception):  # It is a hint, and not every kind of connection can give it.
            request_resources(num_cpus=cores)

    def _survey(self) -> Room:
        resources = [node["Resources"] for node in ray.nodes() if node["Alive"]]  # type: ignore[no-untyped-call]
        nodes = [(int(node["CPU"]), int(node.get("memory", 0))) for node in resources if node.get("CPU", 0) >= 1]
        if not nodes:
            return self._planned._replace(cores=1)  # A task that waits for a core is demand to the autoscaler.
        self._largest_node = max(memory for _, memory in nodes)
        cores = sum(count for count, _ in nodes)
        if not self._settings.on_cluster:
            return self._planned._replace(cores=min(cores, self._planned.cores))
        lone = max(self._largest_node - PROCESS_MEMORY, PROCESS_MEMORY)
        if self._settings.memory:
            each = lone = min(self._settings.memory, lone)
        else:
            each = max(min(memory // count for count, memory in nodes) - PROCESS_MEMORY, PROCESS_MEMORY)
        return Room(min(cores, self._settings.workers or cores), each, lone)


def _attempt(ticket: int, future: Future[_Reply]) -> Attempt:
    error = future.exception()
    if error is None:
        status, data, cpu_seconds = future.result()
        return Attempt(ticket, Status(status), data, cpu_seconds)
    if isinstance(error, exceptions.OutOfMemoryError):
        return Attempt(ticket, Status.OUT_OF_MEMORY, b"Ray killed its worker, as the node was short of memory")
    lines = str(error).strip().splitlines() or [""]
    if isinstance(error, exceptions.RayTaskError | exceptions.RuntimeEnvSetupError):
        return Attempt(ticket, Status.FAILED, lines[-1].encode())
    return Attempt(ticket, Status.LOST, f"{type(error).__name__}: {lines[0]}".encode())
