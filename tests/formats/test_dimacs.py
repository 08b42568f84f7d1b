from itertools import product

import pytest
from hypothesis import given, strategies as st

from tests.formats.reading import labelled, parse, refusal, solved

literals = st.integers(-5, 5).filter(bool)


@given(st.lists(st.lists(literals, max_size=4), max_size=4), st.booleans(), st.randoms(use_true_random=False))
def test_any_layout_of_clauses_means_what_they_say(clauses, exact, random):
    words = [str(word) for clause in clauses for word in [*clause, 0]]
    body = "".join(word + random.choice([" ", "\n", "\t", "\nc 1 0\n", "  \n\n"]) for word in words)

    def holds(bits, clause):
        true = sum(bits[abs(x) - 1] == (x > 0) for x in clause)
        return true == 1 if exact else true >= 1

    expected = [
        [x for x in range(1, 6) if bits[x - 1]]
        for bits in product([False, True], repeat=5)
        if all(holds(bits, clause) for clause in clauses)
    ]
    text = f"p cnf 5 {len(clauses)}\n{body}"
    assert solved(text, clauses="exactly-one" if exact else "at-least-one") == sorted(expected)


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 2 1\n1 2 0\n%\n0\n\n",
        "C note\nP  CNF  2  1 \n+1 2 0",
        "p cnf 2 1 c sizes\n1 2 0 c the only clause 0\n",
        "# note\np cnf 2 1\n1 2 0 // note\n",
        "c independent of 1 2\np cnf 2 1\n1 2 0\n",
        "p,cnf,2,1\n1,2,0,\n",
        "p;cnf;2;1\n1;2;0;\n",
    ],
)
def test_forms_of_one_file(text):
    assert solved(text) == [[1], [2]]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("p cnf 2 1\n1 2\n", "no closing 0"),
        ("1 2 0\n-1 -2 0\n", "no `p cnf` header"),
        ("p cnf 2 1\n1 2 0\n-1 -2 0\n", "all were read"),
        ("p cnf 2 1\nc p weight 1 0.3 0\n1 2 0\n", "weights"),
        ("My first formula\np cnf 2 1\n1 2 0\n", "title"),
    ],
)
def test_blemishes_are_read_with_a_warning(text, warning):
    formula = parse(text)
    assert labelled(formula) == [[1], [2]]
    assert warning in formula.origin.warnings[0]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p cnf 3 2\n1 2 0\n1 3", 3, "cut short"),
        ("p cnf 3 3\n1 2 0\n1 3 0\n", 3, "cut short"),
        ("p cnf 3 1\n1 3", 2, "cut short"),
        ("p cnf 3 1\n1 -9 0\n", 2, "'9'"),
        ("p cnf 30 1\n1_0 2 0\n", 2, "'1_0'"),
        ("p cnf 3 1\n1 2 0\n0\n", 3, "empty clause"),
        ("p cnf 3 2\n1 2 0\n%\n2 3 0\n", 4, "`%`"),
        ("p cnf 3 1\n1 2 0\np cnf 3 1\n", 3, "one formula"),
        ("p cnf 3\n1 2 0\n", 1, "p cnf VARIABLES CLAUSES"),
        ("p wcnf 3 1 9\n9 1 2 0\n", 1, "'wcnf'"),
        ("p cnf 3 1\nx1 2 0\n", 2, "XOR"),
        ("p cnf 3 1\na 1 0\n1 2 0\n", 2, "quantifier"),
    ],
)
def test_refusals(text, line, cause):
    message = refusal(text)
    assert message.startswith(f"input, line {line}: ")
    assert cause in message


@pytest.mark.parametrize("text", ["c ind 1 0\np cnf 2 1\n1 2 0\n", "p cnf 2 1\n1 2 0\n%\n0\nc p show 1 0\n"])
def test_a_projection_needs_consent(text):
    assert "--ignore-projection" in refusal(text)
    formula = parse(text, ignore_projection=True)
    assert labelled(formula) == [[1], [2]]
    assert "projection is ignored" in formula.origin.warnings[0]


def test_only_exactly_one_clauses_carry_the_hint():
    exact, plain = (parse("p cnf 1 1\n1 0\n", clauses=clauses).origin for clauses in ("exactly-one", "at-least-one"))
    assert "--clauses at-least-one" in exact.hint_if_unsatisfiable
    assert (plain.reading, plain.hint_if_unsatisfiable) == ("at-least-one clauses", None)
