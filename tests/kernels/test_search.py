import random
from collections import Counter
from functools import cache

import pytest
from hypothesis import given, settings, strategies as st

from benchmarks import families
from distmhd import Constraint, Formula
from distmhd.kernels import _native
from distmhd.model.polynomial import trimmed
from distmhd.space.component import Component
from tests import oracle
from tests.strategies import components, formulas

LOTS = 1 << 40


def unpacked(component, listed):
    size = component.solution_bytes
    return [int.from_bytes(listed[k : k + size], "little") for k in range(0, len(listed), size)]


@settings(max_examples=300)
@given(components())
def test_listing_and_finding(component):
    search, found = _native.Search(component.system()), oracle.bit_sets(component)
    solution, exhausted = search.find(component.distances, LOTS, 0)
    assert (solution in found and not exhausted) if found else (solution is None and exhausted)
    assert sorted(unpacked(component, search.list(LOTS, len(found)))) == sorted(found)
    assert not found or search.list(LOTS, len(found) - 1) is None


@given(components())
def test_histograms(vector_path, component):
    listed = _native.Search(component.system()).list(LOTS, LOTS)
    expected = oracle.component_polynomial(component)
    for other in (listed, bytes(bytearray(listed))):
        assert trimmed(_native.distance_histogram(listed, other, component.distances)) == expected


@cache
def many_solutions(variables, count, weights):
    rng = random.Random(variables)
    component = Component((), tuple(rng.choices(weights, k=variables)))
    found = [rng.getrandbits(variables) for _ in range(count)]
    masks = {w: sum(1 << x for x, d in enumerate(component.distances) if d == w) for w in weights}
    by_weight = [[w * ((a ^ b) & mask).bit_count() for a in found for b in found] for w, mask in masks.items()]
    return component, found, Counter(map(sum, zip(*by_weight, strict=True)))


@pytest.mark.parametrize(("variables", "count", "weights"), [(40, 1100, [1]), (2500, 150, [1]), (200, 300, [0, 1, 77])])
def test_many_words_and_many_solutions(vector_path, variables, count, weights):
    component, found, counts = many_solutions(variables, count, tuple(weights))
    listed = b"".join(solution.to_bytes(component.solution_bytes, "little") for solution in found)
    histogram = _native.distance_histogram(listed, listed, component.distances)
    assert {k: pairs for k, pairs in enumerate(histogram) if pairs} == counts
    distance, i, j = _native.farthest_listed(listed, listed, component.distances, LOTS)
    assert distance == max(counts) == component.distance(found[i], found[j])


def test_the_estimate_is_near_the_truth():
    component = Component(families.queens(8).constraints, (1,) * 64)
    _, solutions = _native.Search(component.system()).estimate(5_000_000, 0)
    assert 70 < solutions < 120


@st.composite
def symmetric_formulas(draw):
    """A formula together with its images under a rotation of the variables."""
    formula = draw(formulas(7))
    size = formula.variables

    def turned(row, k):
        return row._replace(literals=tuple(((abs(x) + k) % size + 1) * (1 if x > 0 else -1) for x in row.literals))

    return Formula([turned(row, k) for row in formula.constraints[:1] for k in range(size)], size)


def check_orbits(component, found):
    orbits = _native.solution_orbits(component.system(), component.distances, len(found), LOTS)
    if orbits is not None:
        by_orbits = Counter()
        for a, size in orbits:
            for b in found:
                by_orbits[component.distance(a, b)] += size
        assert by_orbits == Counter(dict(enumerate(oracle.histogram(found, component.distances))))
    return orbits


@given(components(symmetric_formulas()), st.booleans())
def test_orbits_keep_the_distances(component, uniform):
    component = component._replace(distances=(1,) * len(component.distances)) if uniform else component
    check_orbits(component, oracle.bit_sets(component))


@pytest.mark.parametrize(
    ("formula", "most"), [(families.latin(4), 8), (Formula([Constraint(tuple(range(1, 10)), 2, 3)]), 2)]
)
def test_orbits_are_found(formula, most):
    component = Component(families.shuffled(formula, 0).constraints, (1,) * formula.variables)
    found = unpacked(component, _native.Search(component.system()).list(LOTS, LOTS))
    assert len(check_orbits(component, found)) <= most
