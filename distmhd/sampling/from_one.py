"""The solutions at each distance from one assignment, which need not be a solution."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from distmhd.errors import RunError
from distmhd.kernels import _native
from distmhd.model import ZERO, Polynomial, polynomial
from distmhd.model.polynomial import monomial
from distmhd.pulse import beat
from distmhd.sampling.explicit import Explicit
from distmhd.space import Compiled, Component, Space, bits_of
from distmhd.tasks import circuits
from distmhd.tasks.encoding import Encoding, check_answer_size

MOST_BLOCKS = 2000
"""Past this, whole polynomials are quicker than lanes."""


def counts_by_distance(explicit: Explicit, true: Collection[int], measured: Collection[int] | None) -> Polynomial:
    if not explicit.solutions:
        return ZERO
    simplified, measured = explicit.simplified, explicit.shown if measured is None else measured
    check_answer_size(explicit.solutions.bit_length(), len(measured))
    # Variables that are linked may disagree with the assignment in opposite ways.
    adds: Counter[tuple[int, bool]] = Counter()
    for x in measured:
        adds[abs(simplified.meaning[x]), (simplified.meaning[x] > 0) != (x in true)] += 1
    least, factors = adds[len(simplified.meaning), True], []
    known: dict[tuple[Component, tuple[int, ...]], Polynomial] = {}
    for x in simplified.free:
        factors.append(polynomial.add(monomial(adds[x, False]), monomial(adds[x, True])))
    for component, members in zip(simplified.components, simplified.members, strict=True):
        beat()
        least += sum(min(adds[x, False], adds[x, True]) for x in members)
        gains = tuple(adds[x, True] - adds[x, False] for x in members)
        if (component, gains) not in known:
            known[component, gains] = _counts(explicit.spaces[component], [g < 0 for g in gains], list(map(abs, gains)))
        factors.append(known[component, gains])
    counts = (0,) * least + polynomial.product(factors)
    if sum(counts) != explicit.solutions:
        raise RunError("the solutions at each distance do not add up to their number, so the result is withheld")
    return counts


def _counts(space: Space, anchor: Sequence[bool], distances: Sequence[int]) -> Polynomial:
    word = bits_of(anchor).to_bytes(space.component.solution_bytes, "little")
    if space.listed is not None:
        return polynomial.trimmed(_native.distance_histogram(word, space.listed, distances))
    assert space.compiled
    encoding = Encoding.covering(space.count(), sum(distances), even=False)
    if encoding.blocks > MOST_BLOCKS:
        return _multiplied_out(space.compiled, anchor, distances)
    try:
        return encoding.decode(_native.evaluate_anchors(word, space.compiled.circuit, distances, encoding.whole())[0])
    finally:
        circuits.forget()


def _multiplied_out(tree: Compiled, anchor: Sequence[bool], distances: Sequence[int]) -> Polynomial:
    from flint import fmpz_poly

    joins, circuit = tree.blueprint.joins, tree.circuit
    tables: dict[int, list[Any]] = {
        x: [fmpz_poly(list(monomial(distance * (value != anchor[x])))) for value in circuit.values(x)]
        for x, distance in enumerate(distances)
    }
    for k, children in enumerate(zip(joins[::2], joins[1::2], strict=True)):
        beat()
        left, right = map(tables.pop, children)
        tables[len(distances) + k] = [sum(left[a] * right[b] for a, b in ways) for ways in circuit.ways(k)]
    return tuple(map(int, tables[len(joins)][0].coeffs()))
