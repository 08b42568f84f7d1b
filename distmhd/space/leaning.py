"""Backtracking that leans towards a great total gain, where there is no list or circuit to give the greatest."""

from collections.abc import Sequence
from functools import cached_property
from itertools import count

from distmhd.kernels import _native
from distmhd.space.component import Component
from distmhd.space.listing import steps_in


class Leaning:
    """Each search gives up after `seconds`."""

    def __init__(self, component: Component, system: _native.System) -> None:
        self.component, self.system = component, system
        self._seeds = count()

    def avoid(self, solutions: Sequence[int], gains: Sequence[int], seconds: float) -> int | None:
        """A solution that shares no scarce literal with the given ones, as those that meet a packing bound do.

        Propagation then does what leaning cannot: it keeps the last choices from being forced onto shared ones.
        """
        used = {x if value else -x for s in solutions for x, value in enumerate(self.component.values(s), 1)}
        shunned = self._scarce & used
        search = _native.Search(self.system.assuming([-x for x in shunned if -x not in shunned]))
        return self.lean(search, gains, seconds)

    def lean(self, search: _native.Search, gains: Sequence[int], seconds: float) -> int | None:
        """Every other time it goes by gain for each row used, since a variable in many rows crowds others out."""
        if (seed := next(self._seeds)) % 4 < 2:
            gains = [16 * gain // (len(rows) or 1) for gain, rows in zip(gains, self.rows_of, strict=True)]
        return search.find(gains, steps_in(seconds), seed)[0]

    @cached_property
    def rows_of(self) -> list[list[int]]:
        """For each variable, the numbers of its rows."""
        rows: list[list[int]] = [[] for _ in self.component.distances]
        for number, row in enumerate(self.component.constraints):
            for literal in row.literals:
                rows[abs(literal) - 1].append(number)
        return rows

    @cached_property
    def _scarce(self) -> set[int]:
        """The measured literals of the rows where at most half can be true, and the like for false."""
        scarce: set[int] = set()
        for literals, low, high, weights in self.component.constraints:
            total = sum(weights) if weights else len(literals)
            if 2 * high <= total or 2 * low >= total:
                scarce.update(literals if 2 * high <= total else (-x for x in literals))
        return {x for x in scarce if self.component.distances[abs(x) - 1]}
