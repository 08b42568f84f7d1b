"""The farthest pair of a whole formula, which is a sum over its components."""

import heapq
from collections import Counter
from collections.abc import Iterator
from math import inf
from typing import Any

from distmhd.apart.pair import PairSearch
from distmhd.pulse import beat
from distmhd.run.settings import Settings
from distmhd.space import Simplified, Space


class WholePair:
    """The searches of all components, which take turns so that each has a good pair before any has a proof."""

    def __init__(self, simplified: Simplified, spaces: list[Space], settings: Settings) -> None:
        space_of = dict(zip(simplified.components, spaces, strict=True))
        self.searches = {component: PairSearch(space, settings) for component, space in space_of.items()}
        self._simplified = simplified
        self._copies = Counter(self.searches[component] for component in simplified.components)
        self._free = sum(simplified.free.values())
        self._waiting: list[tuple[float, int, PairSearch, Iterator[float]]] = [
            (0.0, number, search, search.turns()) for number, search in enumerate(self.searches.values())
        ]

    @property
    def lower(self) -> int:
        return self._free + sum(search.lower * copies for search, copies in self._copies.items())

    @property
    def upper(self) -> int:
        return self._free + sum(search.upper * copies for search, copies in self._copies.items())

    def pair(self) -> tuple[frozenset[int], frozenset[int]]:
        """The true variables of the best pair so far, helpers included."""
        simplified = self._simplified
        pairs = [self.searches[component].pair for component in simplified.components]
        measured = [x for x, distance in simplified.free.items() if distance]
        return simplified.whole([a for a, _ in pairs], ()), simplified.whole([b for _, b in pairs], measured)

    def run(self, at_least: int | None = None, longest_turn: float = inf) -> None:
        """Go on until the bounds meet or `at_least` lies outside them, or only turns longer than given are left."""
        lower, upper = self.lower, self.upper
        while self._waiting and self._waiting[0][0] <= longest_turn:
            beat()
            if at_least is not None and not lower < at_least <= upper:
                return
            _, number, search, turns = heapq.heappop(self._waiting)
            copies = self._copies[search]
            lower, upper = lower - copies * search.lower, upper - copies * search.upper
            if at_least is not None:
                search.needed, search.enough = -((upper - at_least) // copies), -((lower - at_least) // copies)
            if search.wanted and (seconds := next(turns, None)) is not None:
                heapq.heappush(self._waiting, (seconds, number, search, turns))
            lower, upper = lower + copies * search.lower, upper + copies * search.upper

    def stats(self) -> dict[str, Any]:
        runs = [run for search in self.searches.values() for run in search.runs]
        stats: dict[str, Any] = {"kernels": sorted({k for search in self.searches.values() for k in search.methods})}
        if runs:
            stats["tasks"] = sum(run.tasks for run in runs)
            stats["workers"] = max(run.workers for run in runs)
            stats["executor"] = max(runs, key=lambda run: run.tasks).executor
        return stats
