from itertools import product

import numpy
import pytest
from hypothesis import given, strategies as st
from pysat.formula import CNF, WCNF, CNFPlus, WCNFPlus
from scipy import sparse

from distmhd import Constraint, Formula, InputError
from distmhd.model import limits
from tests import oracle
from tests.formats.reading import assert_well_formed, labelled

MATRIX = [[1, 0], [0, 1], [1, 1]]


def test_plain_lists_are_exactly_one_clauses():
    formula = Formula([[1, 2, 3], [1, 4, 5], [1, 6, 7], [2, 4, -6]])
    assert oracle.hd_polynomial(formula) == [4, 0, 0, 0, 12]
    assert repr(formula) == "<Formula: 7 variables, 4 constraints, 12 literals>"
    assert formula.origin is None


def test_at_least_one_clauses_leave_constraints_as_they_are():
    formula = Formula([[1, 2], Constraint((2, 3))], clauses="at-least-one")
    assert labelled(formula) == [[1, 2], [1, 3], [2]]
    assert labelled(Formula([[]], clauses="at-least-one")) == []


def test_numpy_integers_and_generators_become_plain_tuples():
    one = numpy.int8(1)
    formula = Formula([*numpy.array([[1, -2]]), iter([2]), Constraint([one], one, one, [one + one])], numpy.int64(3))
    assert_well_formed(formula)
    assert formula.constraints == (Constraint((1, -2)), Constraint((2,)), Constraint((1,), 1, 1, (2,)))
    assert type(formula.variables) is int


@given(st.lists(st.tuples(st.integers(-3, 3).filter(bool), st.integers(-3, 3))), st.integers(), st.integers())
def test_any_weights_and_bounds_keep_their_meaning(terms, low, high):
    formula = Formula([Constraint(tuple(x for x, _ in terms), low, high, tuple(w for _, w in terms))], 3)
    assert_well_formed(formula)
    expected = [
        [x for x in (1, 2, 3) if bits[x - 1]]
        for bits in product([False, True], repeat=3)
        if low <= sum(weight for x, weight in terms if bits[abs(x) - 1] == (x > 0)) <= high
    ]
    assert labelled(formula) == sorted(expected)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Formula([[1], [2, 0]]), "constraint 2: 0 is not a literal"),
        (lambda: Formula([[1], [-4]], 3), "constraint 2: variable 4"),
        (lambda: Formula([[1.0]]), "float"),
        (lambda: Formula([[True]]), "bool"),
        (lambda: Formula([["1"]]), "str"),
        (lambda: Formula([1, 2, 3]), "not a list"),
        (lambda: Formula("problem.cnf"), "distmhd.read"),
        (lambda: Formula([[10**5000]]), "limit"),
        (lambda: Formula([], limits.MAX_VARIABLES + 1), "limit"),
        (lambda: Formula([], -1), "negative"),
        (lambda: Formula([Constraint((1,), 0, 1.5)]), "float"),
        (lambda: Formula([Constraint((1,), 1, 1, (1, 2))]), "2 weights for 1"),
        (lambda: Formula([Constraint((1,), 1, 1, (2**62,))]), "limit"),
        (lambda: Formula([[1]], 1, names=["a", "b"]), "2 names for 1"),
        (lambda: Formula([[1, 2]], names=["a", "a"]), "named 'a'"),
        (lambda: Formula([[1]], clauses="one"), "at-least-one"),
        (lambda: Formula([[1]]).label(0), "no variable 0"),
        (lambda: Formula.from_matrix([[1, 0], [1]]), "row 2"),
        (lambda: Formula.from_matrix([[1, 0], [1, "1"]]), "row 2, column 2"),
        (lambda: Formula.from_matrix(numpy.array([[1, numpy.nan]])), "row 1, column 2"),
        (lambda: Formula.from_matrix(sparse.coo_array(([1, 1], ([1, 1], [0, 0])))), "row 2, column 1"),
        (lambda: Formula.from_matrix(sparse.coo_array((10**9, 2))), "limit"),
        (lambda: Formula.from_matrix(numpy.ones(3)), "1 dimension"),
        (lambda: Formula.from_matrix(MATRIX, names=["a"]), "1 names for 3"),
        (lambda: Formula.from_options(["a b"]), "option 1"),
        (lambda: Formula.from_options([[["a"]]]), "unhashable"),
        (lambda: Formula.from_options([["a", "a"]]), "twice"),
        (lambda: Formula.from_options([["a", "b"]], primary=["a"]), "'b'"),
        (lambda: Formula.from_options([["a"]], primary=["a"], secondary=["a"]), "declared twice"),
    ],
)
def test_mistakes_are_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_an_endless_formula_meets_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LITERALS", 100)
    with pytest.raises(InputError, match="limit of 100"):
        Formula(iter(lambda: [1, 2], None))


def test_pysat_formulas():
    assert labelled(Formula(CNF(from_clauses=[[1, 2]]))) == [[1], [2]]
    plus = CNFPlus()
    plus.append([1, 2, 3])
    plus.append([[1, 2], 1], is_atmost=True)
    plus.atmosts.append([[2, 3], 2, [2, 1]])
    assert labelled(Formula(plus, clauses="at-least-one")) == [[1], [1, 3], [2], [3]]


@pytest.mark.parametrize("kind", [WCNF, WCNFPlus])
def test_soft_clauses_add_variables_and_a_warning(kind):
    weighted = kind()
    weighted.append([1])
    weighted.append([2], weight=3)
    formula = Formula(weighted)
    assert labelled(formula) == [[1], [1, 2]]
    assert "soft clauses" in formula.origin.warnings[0]


@pytest.mark.parametrize(
    "kind", [list, numpy.array, lambda m: numpy.array(m, bool), lambda m: numpy.array(m, float), sparse.csc_array]
)
def test_matrices(kind):
    formula = Formula.from_matrix(kind(MATRIX))
    assert_well_formed(formula)
    assert labelled(formula) == [[1, 2], [3]]
    assert labelled(Formula.from_matrix(kind([[1, 0, 1], [0, 1, 1]]), transpose=True, names=list("abc"))) == [
        ["a", "b"],
        ["c"],
    ]


def test_a_stored_zero_is_zero_and_the_users_matrix_is_left_alone():
    matrix = sparse.csr_array(([1, 0, 1], [0, 1, 1], [0, 2, 3]))
    assert labelled(Formula.from_matrix(matrix)) == [[1, 2]]
    assert matrix.nnz == 3


def test_options():
    formula = Formula.from_options([["a", (0, 1)], ["b", (0, 1)], ["b"], [(0, 1)]], secondary=[(0, 1)])
    assert labelled(formula) == [[1, 3]]
    assert (formula.label(1), formula.describe(1)) == (1, "a (0, 1)")
    assert "dropped 1 option" in formula.origin.warnings[0]
    assert labelled(Formula.from_options({"early": {1}, "late": {2}, "both": {1, 2}})) == [["both"], ["early", "late"]]
    assert labelled(Formula.from_options([[1]], primary=[1, 2])) == []


def test_a_description_is_safe_to_print_and_a_label_is_exact():
    formula = Formula([[1]], names=["a\x1b[2J"])
    assert (formula.label(1), formula.describe(1)) == ("a\x1b[2J", "a\\x1b[2J")


@pytest.mark.parametrize(
    ("names", "over", "expected"),
    [
        (None, "1, 2,5-7,", {1, 2, 5, 6, 7}),
        (None, numpy.array([3, 9]), {3, 9}),
        (None, [], set()),
        (["x_1,1", "x_1,1,1", "x_2,1", "y"], "x_1,1,1,x_2,1,4", {2, 3, 4}),
        (["x_1,1", "y"], "x_1,1,y", {1, 2}),
        (["a-b", "Ann Lee", "c"], "a-b, Ann Lee", {1, 2}),
        (["x1", "x2", "x3"], "x2-x3", {2, 3}),
        (["0", "1", "2"], "0-1", {1, 2}),
        (["a", "b,c", "(0, 1)"], ["b,c", 1, (0, 1)], {1, 2, 3}),
    ],
)
def test_select(names, over, expected):
    assert Formula([], None if names else 9, names=names).select(over) == expected


@pytest.mark.parametrize(
    ("names", "over", "cause"),
    [
        (None, "0", "'0'; give numbers from 1 to 9"),
        (None, "1-4000000000", "'4000000000'"),
        (None, "5-2", "backwards"),
        (None, "", "empty"),
        (None, [1.5], "'1.5'"),
        (None, 3, "not a list"),
        (["early", "late"], "lat", "names such as 'late'"),
        (["x_1,1", "x_1,2"], "x_1,3", "'x_1,3'"),
        (["0", "1", "2"], "3", "'3'"),
    ],
)
def test_select_names_the_mistake(names, over, cause):
    with pytest.raises(InputError, match=cause):
        Formula([], None if names else 9, names=names).select(over)
