"""The products method: the tree method's pass with whole polynomials, for long and thin formulas."""

from collections.abc import Sequence
from math import log2
from typing import Any, NamedTuple

from distmhd.kernels._native import Circuit
from distmhd.model import Subproblem
from distmhd.model.polynomial import ZERO, Polynomial, monomial
from distmhd.pulse import beat
from distmhd.space import Blueprint, Component, Joins, Space
from distmhd.tasks import circuits
from distmhd.tasks.encoding import Encoding, check_answer_size
from distmhd.tasks.task import Cut, Outcome, Quote, Task, polynomial_outcome, require_component

CALL_SECONDS = 2.5e-6
BIT_SECONDS = 3e-10
"""For each bit of a product and each doubling of its size."""
FEWEST_VARIABLES = 500
"""With fewer variables, a pass in lanes is quicker than importing FLINT."""

Table = list[list[Any]]
Ways = list[list[tuple[int, int]]]


class Products(NamedTuple):
    blueprint: Blueprint

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return [task]

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        circuit, _ = circuits.sides(problem, self.blueprint, memory)
        return polynomial_outcome(
            problem, multiply_along(circuit, self.blueprint.joins, Component.of(problem).distances)
        )

    def check(self, problem: Subproblem) -> None:
        require_component(problem, whole=True)


def price(space: Space, rival: float) -> Quote | None:
    """On a balanced tree it costs little more than its output. On any other, it is for what outgrows the lanes."""
    balanced = space.balanced if space.system.variables >= FEWEST_VARIABLES else None
    if (tree := balanced or space.compiled) is None or space.is_empty:
        return None
    encoding = Encoding.for_space(space, sum(space.component.distances))
    if encoding.fits and not balanced:
        return None
    check_answer_size(encoding.bits, encoding.digits)
    seconds, memory = _cost(tree.circuit, tree.blueprint.joins, encoding)
    if encoding.fits and memory > space.budget.memory:
        return None
    return Quote(seconds, memory, lambda: Products(circuits.keep(space, tree)), tree.widest)


def _cost(circuit: Circuit, joins: Joins, encoding: Encoding) -> tuple[float, int]:
    """Seconds and bytes. Both the degree and the coefficients of an entry grow with the variables below its node."""
    sizes = circuit.sizes()
    variables = len(sizes) - len(joins) // 2
    below = [1] * variables
    seconds = peak = 0.0
    for left, right, (states, ways) in zip(joins[::2], joins[1::2], sizes[variables:], strict=True):
        below.append(below[left] + below[right])
        bits = encoding.bits * encoding.digits * encoding.stride * (below[-1] / variables) ** 2 + 64 * below[-1]
        seconds += (ways * ways / 2 + 4) * (CALL_SECONDS + bits * log2(bits) * BIT_SECONDS)
        # A table, those of its children and cousins, and the transforms of one product.
        peak = max(peak, (2 * states * states + 16) * (bits / 8 + 100))
    return seconds, int(peak) + circuit.bytes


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
    for s, ways1 in enumerate(ways):
        for t, ways2 in enumerate(ways[:s]):
            table[s][t] = table[t][s] = _sum([(a, c, b, d) for a, b in ways1 for c, d in ways2], left, right)
        table[s][s] = _sum([(a, a, b, b) for a, b in ways1], left, right)
        if mirrored := [(a, c, b, d) for k, (a, b) in enumerate(ways1) for c, d in ways1[:k]]:
            table[s][s] += 2 * _sum(mirrored, left, right)
    return table


def _sum(terms: list[tuple[int, int, int, int]], left: Table, right: Table) -> Any:
    total = None
    for a, c, b, d in terms:
        beat()
        term = left[a][c] * right[b][d]
        total = term if total is None else total + term
    return total
