"""The planner's trials as tasks."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from distmhd.methods import tree
from distmhd.run.work import Crew, Parcel
from distmhd.space import Compiler, Component
from distmhd.space.compiler import STEP_SECONDS
from distmhd.space.trials import Pricing, Trial, Tried, run_trial
from distmhd.tasks.records import pack, packed, reader, unpack, unpacked

_TRIAL: Any = tuple[Trial, bool]
_TRIED: Any = tuple[Tried]


class OnWorkers:
    def __init__(self, crew: Crew) -> None:
        self._crew, self.prepare, self.cancel = crew, crew.prepare, crew.cancel
        self._component: tuple[Component | None, bytes] = None, b""

    def cores(self) -> int:
        return self._crew.room().cores

    def submit(self, component: Component, trial: Trial, for_pairs: bool) -> int:
        if component is not self._component[0]:
            self._component = component, packed(component)
        seconds = trial.annealing_seconds + 2 * trial.compiling_steps * STEP_SECONDS + trial.polishing_seconds
        shared: tuple[bytes, ...] = self._component[1:]
        if (given := trial.given) and given.packed:
            trial, shared = trial._replace(given=given._replace(packed=b"")), (*shared, given.packed)
        return self._crew.submit(Parcel(pack("trial", trial, for_pairs), 0, seconds, 0, shared))

    def first_result(self, tickets: Sequence[int]) -> tuple[int, Tried | None]:
        ticket, result = self._crew.first_result(tickets)
        return ticket, None if result is None else unpack("tried", result, _TRIED)[0]


def execute(payload: bytes, memory: int, shared: Sequence[bytes]) -> bytes:
    (trial, for_pairs), (component, *circuit) = unpack("trial", payload, _TRIAL), shared
    if circuit:
        trial = trial._replace(given=trial.given._replace(packed=circuit[0]))
    compiler = Compiler(_component(component))
    pricing = tree.pricing(compiler.component.distances) if for_pairs else Pricing()
    return pack("tried", run_trial(compiler, trial._replace(memory=min(trial.memory, memory)), pricing)[0])


@lru_cache(1)
def _component(data: bytes) -> Component:
    component: Component = reader(Component)(unpacked(data))
    return component
