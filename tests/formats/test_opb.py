import operator
from itertools import product

import pytest
from hypothesis import given, strategies as st

from distmhd import Constraint
from tests.formats.reading import assert_well_formed, labelled, parse, refusal, solved

RELATIONS = {">=": operator.ge, "=": operator.eq, "<=": operator.le}
terms = st.lists(st.tuples(st.integers(-4, 4), st.booleans(), st.integers(1, 4)), min_size=1, max_size=4)
rows = st.lists(st.tuples(terms, st.sampled_from(sorted(RELATIONS)), st.integers(-5, 5)), max_size=3)


@given(rows, st.sampled_from(["{:+} {}", "{} {}", "{:+}{}", "{:+}*{}", "{:+}\n{}"]), st.sampled_from([1, 10**30]))
def test_rows_mean_what_they_say(rows, layout, scale):
    text = f"* #variable= 4 #constraint= {len(rows)}\n"
    for terms, relation, bound in rows:
        text += " ".join(layout.format(scale * w, f"{'~' * negated}x{x}") for w, negated, x in terms)
        text += f" {relation} {scale * bound};\n"
    expected = [
        [f"x{x}" for x in range(1, 5) if bits[x - 1]]
        for bits in product([0, 1], repeat=4)
        if all(RELATIONS[r](sum(w * (bits[x - 1] ^ negated) for w, negated, x in t), b) for t, r, b in rows)
    ]
    formula = parse(text)
    assert_well_formed(formula)
    assert labelled(formula) == sorted(expected)


@pytest.mark.parametrize(
    "text",
    [
        "x1 + x2 = 1;",
        "+1 x2 +1 x1 = +1 ; * a note; with a semicolon",
        "first: 1 x1 1 x2 == 1 ;;",
        "x1 + x2 \N{GREATER-THAN OR EQUAL TO} 1; \N{MINUS SIGN}1 x1 \N{EN DASH}1 x2 >= - 1;",
        "Roster - March\n+1 x1 +1 x2 = 1 ;",
        "min: ;\n+1 x1 +1 x2 = 1 ;",
        "MAX: +2 x1 x2 -3 x1 + 7 ;\n+1 x1 +1 x2 = 1 ;",
    ],
)
def test_forms_of_one_file(text):
    assert solved(text) == [["x1"], ["x2"]]


def test_variables_are_those_used_or_declared():
    assert parse("+1 x7 +1 x3 = 1 ;").names == ("x3", "x7")
    assert parse("* #variable= 3 #constraint= 1\n+1 x3 = 1 ;").names == ("x1", "x2", "x3")
    assert parse("* #variable= 2 #constraint= 1\n+1 x1 +1 x0 = 1 ;").names == ("x0", "x1")
    assert solved("+1 bob +1 ~a[1,2] = 2 ;") == [["bob"]]


def test_an_objective_adds_variables_and_a_warning_but_no_constraint():
    formula = parse("min: +1 x2 ;\n+1 x1 = 1 ;")
    assert labelled(formula) == [["x1"], ["x1", "x2"]]
    assert "objective is ignored" in formula.origin.warnings[0]


def test_equal_weights_become_unit_weights():
    assert parse("+3 x1 -3 x2 = 0 ;").constraints == (Constraint((1, -2), 1, 1, None),)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("+1 x1 = 1 ;\n+1 x1 x2 = 1 ;", 2, "not linear"),
        ("+1 x1 * x2 = 1 ;", 1, "not linear"),
        ("+1 x1 = 1 ;\n+1 x1 +1 x2 = 1", 2, "cut short"),
        ("* #variable= 1 #constraint= 2\n+1 x1 = 1 ;\n", 2, "cut short"),
        ("* #variable= 1 #constraint= 1\n+1 x1 +1 x5 = 1 ;\n", 2, "'x5'"),
        ("+1 x1 = 1\n+1 x2 = 1 ;", 1, "two relations"),
        ("a + b = 1\na + c = 1 ;", 1, "two relations"),
        ("+1 x1 = 1 ;\n+0.5 x1 = 1 ;", 2, "'0.5'"),
        ("+1 x1 + 2 = 1 ;", 1, "no variable"),
        ("+1 x1 = 1 ;\n+1 x1 > 0 ;", 2, "'>'"),
        ("+1 x1 +1000000001 x2 >= 1 ;", 1, "limit"),
        ("soft: 5 ;\n[2] +1 x1 = 1 ;", 1, "soft"),
        ("* p show 1 0\n+1 x1 = 1 ;", 1, "--ignore-projection"),
        ("preserved: x1 ;\n+1 x1 = 1 ;", 1, "--ignore-projection"),
    ],
)
def test_refusals(text, line, cause):
    message = refusal(text)
    assert message.startswith(f"input, line {line}: ")
    assert cause in message
