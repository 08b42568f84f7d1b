"""The trials that are under way on workers.

Two are taken in order, so that a plan is repeatable. More are taken as they end, since they differ widely in length.
"""

from collections.abc import Sequence
from typing import Protocol

from distmhd.space.component import Component
from distmhd.space.trials import Trial, Tried

SPREADING_SECONDS = 0.1, 0.3
"""Workers are started, and then given the trials, once the search has taken this long."""
MOST_AT_A_TIME = 32
"""More find little more."""


class Planners(Protocol):
    """Workers that run trials, and price each tree for a pass over pairs or else at nothing."""

    def prepare(self) -> None: ...
    def cores(self) -> int: ...
    def submit(self, component: Component, trial: Trial, for_pairs: bool) -> int: ...
    def first_result(self, tickets: Sequence[int]) -> tuple[int, Tried | None]: ...
    def cancel(self, ticket: int) -> None: ...


class TrialQueue:
    def __init__(self, planners: Planners | None, cores: int) -> None:
        self.cores = cores
        """Of the run. A cluster's are known once it has been asked."""
        self.at_a_time = 1
        """With 1, the next trial is the caller's own to run."""
        self._planners, self._lost = planners, 0
        self._under_way: dict[int, Trial] = {}

    def __len__(self) -> int:
        return len(self._under_way)

    def adapt(self, spent: float, workers_can_price: bool) -> None:
        self.at_a_time = 1
        if self._planners and spent > SPREADING_SECONDS[0] and workers_can_price:
            self._planners.prepare()
            if spent > SPREADING_SECONDS[1]:
                self.cores = self._planners.cores()
                self.at_a_time = min(self.cores, MOST_AT_A_TIME)

    def submit(self, component: Component, trial: Trial, for_pairs: bool) -> None:
        assert self._planners
        self._under_way[self._planners.submit(component, trial, for_pairs)] = trial

    def next_ended(self) -> tuple[Trial, Tried] | None:
        """None if it is lost. A few do no harm, but workers that keep failing would hold up the search."""
        assert self._planners
        ticket, tried = self._planners.first_result(list(self._under_way)[: None if self.at_a_time > 2 else 1])
        trial = self._under_way.pop(ticket)
        if tried:
            return trial, tried
        self._lost += 1
        if self._lost > self.at_a_time // 2 + 1:
            self.cancel()
            self._planners, self.at_a_time = None, 1
        return None

    def cancel(self) -> None:
        while self._planners and self._under_way:
            self._planners.cancel(self._under_way.popitem()[0])
