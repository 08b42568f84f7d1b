"""Dahllöf's generalised models: what the variables that Q has removed can still add to the distance.

The paper keeps the sets sing(a) and dual(a), and evaluates them at a leaf with Fix, di and Gen_H. Here each variable
keeps those values up to date as the sets grow, in a table with an entry for each of its pairs of values in the two
models. Fix(a) is the entry where they differ, di(a) an entry where they agree, and Gen_H a sum of entries.
"""

from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import NamedTuple

from distmhd.published.clauses import Clause
from distmhd.published.instance import Instance


class Pair(NamedTuple):
    """Values of some variables in both models, and their distance: those of `variable` and those of the `parts`."""

    distance: int
    parts: tuple["Pair", ...] = ()
    variable: int = 0
    values: int = 0
    """Bit 0 is the value in the first model, and bit 1 in the second."""

    def models(self) -> tuple[frozenset[int], frozenset[int]]:
        """The true variables of each model."""
        pairs = [self]
        for pair in pairs:
            pairs.extend(pair.parts)
        first, second = (frozenset(pair.variable for pair in pairs if pair.values & bit) for bit in (1, 2))
        return first, second


Table = tuple[Pair, ...]
"""For each of the four `values` of a literal, the farthest pair over it and all that is transitively linked to it."""


def join(*parts: Pair) -> Pair:
    return Pair(sum(part.distance for part in parts), parts)


def best(pairs: Iterable[Pair]) -> Pair:
    return max(pairs, key=attrgetter("distance"))


def own_table(variable: int, is_measured: bool) -> Table:
    """The table of a variable whose sets sing and dual are empty."""
    return tuple(Pair(int(is_measured and values in (1, 2)), (), variable, values) for values in range(4))


class GeneralisedInstance(Instance):
    """An instance whose substitutions keep the tables up to date. It is used for one node, and never undone."""

    def __init__(self, clauses: Iterable[Clause], tables: Mapping[int, Table]) -> None:
        super().__init__(clauses)
        self.tables = dict(tables)
        self._assigned: list[Pair] = []

    def falsify(self, literals: Iterable[int]) -> None:
        zeros = set(literals)
        self._assigned += (self._take(literal)[0] for literal in zeros)
        super().falsify(zeros)

    def link(self, literal: int, survivor: int) -> None:
        """Put a variable in dual(survivor): it has the survivor's values, so their entries add."""
        self._put(survivor, tuple(map(join, self._take(literal), self._take(survivor))))
        super().link(literal, survivor)

    def merge_singletons(self, key: int) -> bool:
        """Line 2: put all singletons of a clause in sing of the first, which then says whether any of them is true."""
        j, literals = self.clauses[key]
        singletons = [literal for literal in literals if self.degree(literal) == 1]
        if len(singletons) < 2:
            return False
        table = self._take(singletons[0])
        for literal in singletons[1:]:
            other = self._take(literal)
            # In each model where the group has its true literal, that is either this one or one of the earlier.
            table = tuple(
                best(join(table[values - share], other[share]) for share in range(4) if share & values == share)
                for values in range(4)
            )
        self._put(singletons[0], table)
        self.replace(key, Clause(j, tuple(literal for literal in literals if abs(literal) in self.tables)))
        return True

    def gen_h(self) -> Pair:
        """The farthest pair over the variables that have left the formula: the assigned ones, and any that are free."""
        return join(*self._assigned, *(best(table) for x, table in self.tables.items() if x not in self.occurs))

    def _take(self, literal: int) -> Table:
        table = self.tables.pop(abs(literal))
        return table if literal > 0 else table[::-1]

    def _put(self, literal: int, table: Table) -> None:
        self.tables[abs(literal)] = table if literal > 0 else table[::-1]
