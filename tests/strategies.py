"""Random formulas, and the pieces that the kernels take."""

from hypothesis import strategies as st

from distmhd import Constraint, Formula
from distmhd.component import Component


@st.composite
def constraints(draw, variables, planted=None):
    """Signs, repeats, weights and ranges. With `planted`, a set of true variables, that assignment satisfies it."""
    literal = st.integers(1, variables).flatmap(lambda x: st.sampled_from([x, x, -x]))
    literals = tuple(draw(st.lists(literal, min_size=0 if planted is None else 2, max_size=6)))
    weights = draw(st.none() | st.tuples(*[st.sampled_from([1, 1, 2, 3, 10**9])] * len(literals)))
    row = Constraint(literals, 0, 0, weights or None)
    if planted is None:
        middle = draw(st.integers(0, 3))
    else:
        middle = sum(weight for x, weight in row.terms() if (abs(x) in planted) == (x > 0))
    below, above = draw(st.sampled_from([(0, 0), (0, 0), (0, 0), (1, 0), (0, 1), (9, 0), (0, 9), (1, 1)]))
    return row._replace(low=middle - below, high=middle + above)


@st.composite
def formulas(draw, max_variables=9):
    variables = draw(st.integers(2, max_variables))
    planted = draw(st.sets(st.integers(1, variables))) if draw(st.integers(0, 5)) else None
    return Formula(draw(st.lists(constraints(variables, planted), max_size=6)), variables)


@st.composite
def components(draw, formula_strategy=None):
    """Not simplified, so that the kernels meet every awkward row."""
    formula = draw(formulas() if formula_strategy is None else formula_strategy)
    distances = draw(st.tuples(*[st.sampled_from([1, 1, 1, 0, 2, 3, 70])] * formula.variables))
    return Component(formula.constraints, distances)


@st.composite
def exact_covers(draw):
    items = draw(st.integers(1, 8))
    options = draw(st.lists(st.sets(st.integers(0, items - 1), min_size=1, max_size=3), min_size=2, max_size=10))
    rows = [tuple(x for x, option in enumerate(options, 1) if item in option) for item in range(items)]
    return Formula([Constraint(row, draw(st.integers(0, 1)) if len(row) > 1 else 1) for row in rows if row])


def random_tree(variables, rng):
    nodes, joins = list(range(variables)), []
    while len(nodes) > 1:
        joins += [nodes.pop(rng.randrange(len(nodes))) for _ in range(2)]
        nodes.append(variables + len(joins) // 2 - 1)
    return tuple(joins)
