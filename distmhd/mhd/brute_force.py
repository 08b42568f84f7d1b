"""Brute force on a bounded part of a node, for Case 1.vi and for the leaves of Case 2."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import getitem

from distmhd.mhd.node import CACHE_ENTRIES, Node, Row, Scope
from distmhd.mhd.weights import are_powers, times
from distmhd.model import ZERO, Polynomial, polynomial


class TooManyError(Exception):
    """The list of partial solutions has outgrown its limit."""


def solutions(
    node: Node, side: int, scopes: Iterable[Scope], variables: Sequence[int], limit: int | None = None
) -> list[Row]:
    """The values of `variables` that satisfy the clauses on `scopes` on one side. These hold no other variable."""
    place = {x: k for k, x in enumerate(variables)}
    found, seen = [0], 0
    for scope in scopes:
        mask, options = _as_bits(tuple(map(place.__getitem__, scope)), node.rows(scope, side))
        common = seen & mask
        found = [partial | option for partial in found for option in options if not (partial ^ option) & common]
        seen |= mask
        if limit is not None and len(found) > limit:
            raise TooManyError
    places = range(len(variables))
    return [tuple([bits >> k & 1 for k in places]) for bits in found]


def sum_over_pairs(node: Node, variables: Sequence[int], first: Sequence[Row], second: Sequence[Row]) -> Polynomial:
    """The sum, over a in `first` and b in `second`, of the product of p[x][a(x)][b(x)] over `variables`.

    The rows begin with the values of `variables`, and any further values are ignored.
    """
    if not first or not second:
        return ZERO
    # Powers of u only add their degrees. Pairs that agree on all other weights share one product of those.
    degrees, general = [], []
    for k, x in enumerate(variables):
        if are_powers(node.p[x]):
            (p00, p01), (p10, p11) = node.p[x]
            degrees.append(((len(p00) - 1, len(p01) - 1), (len(p10) - 1, len(p11) - 1)))
        else:
            degrees.append(((0, 0), (0, 0)))
            general.append(k)
    total = ZERO
    second_classes = _classes(second, general)
    for a_values, a_rows in _classes(first, general).items():
        chosen = [list(map(getitem, degrees, a)) for a in a_rows]
        for b_values, b_rows in second_classes.items():
            term = _sum_of_powers([sum(map(getitem, by_value, b)) for by_value in chosen for b in b_rows])
            for k, i, j in zip(general, a_values, b_values, strict=True):
                term = times(term, node.p[variables[k]][i][j])
            total = polynomial.add(total, term) if total else term
    return total


@lru_cache(CACHE_ENTRIES)
def _as_bits(places: tuple[int, ...], rows: tuple[Row, ...]) -> tuple[int, tuple[int, ...]]:
    options = tuple(sum(value << k for k, value in zip(places, row, strict=True)) for row in rows)
    return sum(1 << k for k in places), options


def _classes(rows: Sequence[Row], places: Sequence[int]) -> dict[Row, list[Row]]:
    classes = defaultdict(list)
    for row in rows:
        classes[tuple([row[k] for k in places])].append(row)
    return classes


def _sum_of_powers(degrees: Sequence[int]) -> Polynomial:
    coefficients = [0] * (max(degrees) + 1)
    for degree in degrees:
        coefficients[degree] += 1
    return tuple(coefficients)
