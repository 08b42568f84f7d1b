"""The pass over pairs of states with whole polynomials. On a balanced tree, it costs little more than its output."""

from collections.abc import Sequence
from typing import Any

from distmhd.kernels._native import Circuit
from distmhd.polynomial import ZERO, Polynomial, monomial
from distmhd.pulse import beat
from distmhd.task import Joins

Table = list[list[Any]]
Ways = list[list[tuple[int, int]]]


def multiply_along(circuit: Circuit, joins: Joins, distances: Sequence[int]) -> Polynomial:
    """The HD-polynomial of the circuit's solutions."""
    from flint import fmpz_poly

    if not circuit.satisfiable:
        return ZERO
    powers = {distance: fmpz_poly(list(monomial(distance))) for distance in {0, *distances}}
    tables: dict[int, Table] = {}

    def take(node: int) -> Table:
        if node >= len(distances):
            return tables.pop(node)
        values = circuit.values(node)
        return [[powers[0 if a == b else distances[node]] for b in values] for a in values]

    for k, (left, right) in enumerate(zip(joins[::2], joins[1::2], strict=True)):
        tables[len(distances) + k] = _join(circuit.ways(k), take(left), take(right))
    return tuple(int(coefficient) for coefficient in take(len(joins))[0][0].coeffs())


def _join(ways: Ways, left: Table, right: Table) -> Table:
    """Tables are symmetric, so each entry is computed once, and on the diagonal each product stands for its mirror."""
    table: Table = [[None] * len(ways) for _ in ways]
    for s, firsts in enumerate(ways):
        for t, seconds in enumerate(ways[:s]):
            table[s][t] = table[t][s] = _sum([(a, c, b, d) for a, b in firsts for c, d in seconds], left, right)
        table[s][s] = _sum([(a, a, b, b) for a, b in firsts], left, right)
        if mirrored := [(a, c, b, d) for k, (a, b) in enumerate(firsts) for c, d in firsts[:k]]:
            table[s][s] += 2 * _sum(mirrored, left, right)
    return table


def _sum(terms: list[tuple[int, int, int, int]], left: Table, right: Table) -> Any:
    total = None
    for a, c, b, d in terms:
        beat()
        term = left[a][c] * right[b][d]
        total = term if total is None else total + term
    return total
