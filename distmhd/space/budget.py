"""What the search for a component's solutions may use."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from distmhd.run import machine
from distmhd.run.settings import Settings
from distmhd.space.trial_queue import Planners

PORTFOLIO = 8
"""With fewer threads, CP-SAT leaves out some of the strategies that prove bounds."""


class Budget(NamedTuple):
    memory: int
    threads: int = 1
    """CP-SAT's."""
    cores: int = 1
    """Those of the run that is being planned. The more there are, the less planning on one of them is worth."""
    patience: float = inf
    """The most seconds to search for trees."""
    persist: Callable[[], bool] = lambda: True
    """Asked whether to look on, where a first look finds nothing quicker than a year."""
    planners: Planners | None = None

    @staticmethod
    def of(settings: Settings) -> "Budget":
        """More threads than cores are within the settings only where the process may use no other cores anyway."""
        room, usable = settings.room(), machine.usable_cores()
        unlimited = settings.workers != 1 and settings.memory is None and room.cores >= usable
        return Budget(room.lone_memory, max(usable, PORTFOLIO) if unlimited else min(room.cores, usable))
