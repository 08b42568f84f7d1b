"""Every plan, cut twice over and sent through the wire format, against brute force."""

from collections import Counter

import pytest
from hypothesis import given, strategies as st

from benchmarks import families
from distmhd.kernels import _native
from distmhd.methods import wire, worker
from distmhd.methods.counting import Counting
from distmhd.methods.farthest import Farthest
from distmhd.methods.joining import Top
from distmhd.methods.listing import Listing, Pairs, all_pairs
from distmhd.methods.orbits import Orbits
from distmhd.methods.path import Path
from distmhd.methods.products import Products
from distmhd.methods.shared_options import SharedOptions
from distmhd.methods.tree import Tree
from distmhd.methods.wide import Wide
from distmhd.model import polynomial
from distmhd.space import Blueprint, Component
from distmhd.space.symmetry import symmetries_of
from distmhd.tasks.encoding import Encoding
from distmhd.tasks.task import Cut, Task
from tests import oracle
from tests.strategies import components, exact_covers, projected_components, random_blueprint, rngs, symmetric_formulas

LOTS = 1 << 40


def cut(task, pieces, memory):
    return task.plan.cut(task, Cut(pieces, memory, Counter()))


def outcomes(task, pieces, memory=LOTS):
    tasks = [wire.decode_task(wire.encode_task(part)) for part in cut(task, pieces, memory)]
    tasks = [piece for part in tasks for piece in cut(part, 2, memory)]
    return [wire.decode_outcome(worker.execute(wire.encode_task(piece), memory)) for piece in tasks]


def total(results):
    value = polynomial.ZERO
    for outcome in results:
        value = polynomial.add(value, outcome.polynomial)
    return value


def decoded(encoding, results):
    lanes = [0] * _native.LANES * encoding.blocks
    for outcome in results:
        for lane, residue in enumerate(outcome.residues, outcome.first_lane):
            lanes[lane] += residue
    return encoding.decode(lanes)


def encoding_for(component):
    return Encoding.covering(4 ** len(component.distances), sum(component.distances), even=False)


def task_of(component, plan):
    return Task(component.subproblem(), plan, 1.0, 0)


@given(components() | projected_components(), rngs, st.sampled_from([1, 3, 20]))
def test_tree(component, rng, pieces):
    encoding = encoding_for(component)
    plan = Tree(random_blueprint(component, rng), encoding.whole(), ((),), ((),))
    assert decoded(encoding, outcomes(task_of(component, plan), pieces)) == oracle.component_polynomial(component)


@given(components() | components(exact_covers()) | projected_components(), rngs, st.sampled_from([1, 3, 20]))
def test_path(component, rng, pieces):
    component = component._replace(distances=tuple(min(distance, 6) for distance in component.distances))
    plan = Path(random_blueprint(component, rng), rng.randrange(len(component.distances)), ((),), ((),))
    assert total(outcomes(task_of(component, plan), pieces)) == oracle.component_polynomial(component)


@given(components() | projected_components(), rngs, st.sampled_from([1, 2, 5, 30]))
def test_products_round_by_round(component, rng, pieces):
    top, tasks, value = Top(), [task_of(component, Products(random_blueprint(component, rng)))], polynomial.ZERO
    while tasks and not value:
        results = [outcome for task in tasks for outcome in outcomes(task, pieces)]
        rng.shuffle(results)
        for outcome in results:
            top.add(outcome)
        value, tasks = total(results), top.tasks()
    assert value == oracle.component_polynomial(component)


@given(components(), rngs, st.sampled_from([1, 9]))
def test_orbits(component, rng, pieces):
    encoding, orbits = encoding_for(component), tuple((solution, 1) for solution in oracle.bit_sets(component))
    plan = Orbits(random_blueprint(component, rng), encoding.whole(), orbits)
    assert decoded(encoding, outcomes(task_of(component, plan), pieces)) == oracle.component_polynomial(component)


@given(components() | projected_components(), rngs, st.sampled_from([1, 9]))
def test_wide(component, rng, pieces):
    plan = Wide(random_blueprint(component, rng))
    assert total(outcomes(task_of(component, plan), pieces)) == oracle.component_polynomial(component)


@given(components() | projected_components(), st.booleans(), st.sampled_from([1, 9]))
def test_counting(component, backtracks, pieces):
    shown = tuple(x for x in range(1, len(component.distances) + 1) if x not in component.hidden)
    if shown:
        plan = Counting(() if backtracks and not component.hidden else shown, component.hidden)
        assert sum(total(outcomes(task_of(component, plan), pieces))) == len(oracle.bit_sets(component))


@given(components(exact_covers()))
def test_shared_options(component):
    encoding = encoding_for(component)
    results = outcomes(task_of(component, SharedOptions(encoding.whole())), 3)
    assert decoded(encoding, results) == oracle.component_polynomial(component)


@given(components(), st.sampled_from([1, 9]))
def test_listing_then_pairs(component, pieces):
    listed = b"".join(outcome.solutions for outcome in outcomes(task_of(component, Listing()), pieces))
    assert total(outcomes(task_of(component, Pairs.between(listed, None, 8)), pieces)) == oracle.component_polynomial(
        component
    )


def by_symmetry(component, pieces):
    symmetries = symmetries_of(component.system(), component.distances, 1.0)
    listed = b"".join(outcome.solutions for outcome in outcomes(task_of(component, Listing(symmetries)), pieces))
    pairs = all_pairs(component, listed, symmetries, LOTS)
    return listed, pairs, total(outcomes(task_of(component, pairs), pieces))


@given(components(symmetric_formulas()), st.sampled_from([0, 1, 2]), st.sampled_from([1, 4, 30]))
def test_listing_and_pairs_under_symmetry(component, period, pieces):
    size = len(component.distances)
    component = component._replace(distances=(component.distances[:period] * size)[:size] or component.distances)
    assert by_symmetry(component, pieces)[2] == oracle.component_polynomial(component)


@pytest.mark.parametrize(("formula", "order"), [(families.queens(12), 8), (families.langford(8), 2)])
def test_symmetry_shortens_the_search_and_the_comparison(formula, order):
    component = Component(families.shuffled(formula, 0).constraints, (1,) * formula.variables)
    listed, pairs, value = by_symmetry(component, 1)
    everything = _native.Search(component.system()).list(LOTS, LOTS)
    assert value == polynomial.trimmed(_native.distance_histogram(everything, everything, component.distances))
    assert len(listed) < 0.8 * len(everything) and pairs.orbits[-1][0] == order
    assert all_pairs(component, listed, symmetries_of(component.system(), component.distances, 1.0), 100) is None


@given(components(), rngs, st.sampled_from([1, 9]))
def test_farthest(component, rng, pieces):
    size = len(component.distances)
    results = outcomes(task_of(component, Farthest(random_blueprint(component, rng), (0,) * size, 0)), pieces)
    distances = [component.distance(*outcome.pair) for outcome in results if outcome.pair]
    assert max(distances, default=-1) == len(oracle.component_polynomial(component)) - 1


@pytest.mark.parametrize("pieces", [4, 50, 200])
def test_a_tree_is_cut_into_about_as_many_tasks_as_asked(pieces):
    component = Component(families.cubic(50, 0).constraints, (1,) * 75)
    _, joins = _native.Hypergraph(component.system(), False, (), True, 0).find_tree("greedy", 10_000, 1, 0)
    plan = Tree(Blueprint(tuple(joins)), Encoding.covering(1 << 40, 75, even=True).whole(), ((),), ((),))
    assert 0.7 * pieces <= len(cut(task_of(component, plan), pieces, LOTS)) <= 1.5 * pieces
