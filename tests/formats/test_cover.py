"""The DLX family, miniexact and OR-Library."""

from itertools import combinations

import pytest
from hypothesis import given, strategies as st

from tests.formats.reading import assert_well_formed, labelled, parse, refusal, solved

ranges = st.tuples(st.integers(0, 2), st.integers(0, 2)).map(sorted)
options = st.tuples(
    st.sets(st.sampled_from("ab")), st.dictionaries(st.sampled_from("st"), st.sampled_from(["", "red", "blue"]))
).filter(any)


def covers(bounds, options):
    """Knuth's definition, with options that lack a primary item left out."""
    usable = [x for x, (primary, _) in enumerate(options, 1) if primary]
    for chosen in (list(c) for size in range(len(usable) + 1) for c in combinations(usable, size)):
        picked = [options[x - 1] for x in chosen]
        colours = [[secondary[item] for _, secondary in picked if item in secondary] for item in "st"]
        counts = [sum(item in primary for primary, _ in picked) for item in "ab"]
        agree = all(len(used) < 2 or (len(set(used)) == 1 and used[0]) for used in colours)
        if agree and all(low <= count <= high for count, (low, high) in zip(counts, bounds, strict=True)):
            yield chosen


@pytest.mark.parametrize(
    ("items", "end"),
    [("a[{}:{}] b[{}:{}] | s t", ""), ("{}:{}|a {}:{}|b | s t", ""), ("< a:{};{} b : {} ; {} >\n[ s t ]", ";")],
)
@given(st.tuples(ranges, ranges), st.lists(options, min_size=1, max_size=6))
def test_colours_and_multiplicities_give_each_cover_once(items, end, bounds, options):
    lines = [items.format(*bounds[0], *bounds[1])]
    for primary, secondary in options:
        lines.append(" ".join([*sorted(primary), *(f"{s}:{c}" if c else s for s, c in secondary.items())]) + end)
    formula = parse("\n".join(lines))
    assert_well_formed(formula)
    assert labelled(formula) == sorted(covers(bounds, options))


def test_colours_take_linear_space():
    formula = parse("a | s\n" + "".join(f"a s:{x % 40}\n" for x in range(2000)))
    assert sum(len(c.literals) for c in formula.constraints) < 5 * 2000


@pytest.mark.parametrize(
    "text",
    [
        "| a\n a b\n| b\na\n\n  | a b\nb\na b",
        "// note\na \\\nb // items\na\nb\na \\\n  b\n",
        "/ note\na b|s\na s\nb\na b\n",
        "1 2|s\n1\n2\n1 2\n",
        "c p\nc\np\nc p\n",
        "00 0\n00\n0\n0 00\n",
        "(0,1) (1,0)\n(0,1)\n(1,0)\n(0,1) (1,0)\n",
        "# a b\na b\n# first\na # alone\nb\na b\n",
        "# b\n#\nb\n# b\n",
        "#1 #2\n#1\n#2\n#1 #2\n",
        "x=1 y=2\nx=1\ny=2\nx=1 y=2\n",
        "\xe9 b\ne\N{COMBINING ACUTE ACCENT}\nb\n\xe9 b\n",
        "min max\nmin\nmax\nmin max\n",
        "Two small covers\na b\na\nb\na b\n",
        "a,b\na,\nb,\na,b\n",
        "p xc 2 0\n1 0 2\n0 1 2 0\n",
        "2 3\n5 1\n1 5 1 2 5\n2 1 2\n",
    ],
)
def test_forms_of_one_file(text):
    assert solved(text) == [[1, 2], [3]]


def test_a_lone_bar_after_a_number_is_a_multiplicity_unless_the_number_is_an_item():
    assert solved("2|a\na\na\na\n") == [[1, 2], [1, 3], [2, 3]]
    assert solved("2|a\n2 a\n2\n") == [[1], [2]]


def test_numeric_colours():
    assert solved("p xcc 2 1\n1 3 -1 0\n2 3 -1 0\n2 3 -2 0\n2 3 0\n") == [[1, 2]]


def test_a_dropped_option_keeps_its_position_and_is_reported():
    formula = parse("a | s\ns\na s\na\n")
    assert labelled(formula) == [[2], [3]]
    assert formula.origin.warnings == ("dropped 1 option with no primary item: 1",)
    assert formula.describe(2) == "a s"


def test_an_item_in_no_option_explains_the_lack_of_solutions():
    formula = parse("a b\na\n")
    assert labelled(formula) == []
    assert "'b'" in formula.origin.hint_if_unsatisfiable


def test_equal_columns_stay_apart_and_costs_are_ignored():
    formula = parse("1 2\n5 1 1\n5 1 1\n")
    assert labelled(formula) == [[1], [2]]
    assert "costs are ignored" in formula.origin.warnings[0]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a b\na\nb zebra\n", 3, "'zebra'"),
        ("a bb\na b\nb\n", 2, "'b'"),
        ("a b a\na\n", 1, "declared twice"),
        ("a b\na a\n", 2, "twice"),
        ("a | b | c\na\n", 1, "second `|`"),
        ("a b\na:red\n", 2, "has a colour"),
        ("a | s\na s:\n", 2, "no colour"),
        ("a[3:2]\na\n", 1, "empty range"),
        ("a | s[0:2]\na\n", 1, "multiplicity"),
        ("a b\na\nb \\", 3, "cut short"),
        ("2 3\na b\na\nb\n", 4, "cut short"),
        ("3 2\na b\na\nb\n", 2, "3 items"),
        ("< a b >\na;\nb", 3, "cut short"),
        ("p xc 2 0\n1 0\n2", 3, "cut short"),
        ("p xcc 1 1\n-1 1 0\n", 2, "follows no item"),
        ("3 3\n10 1 1\n20 1 2\n25 2 1", 4, "cut short"),
        ("3 3\n10 1 1\n20 1 2\n25 1 4\n", 4, "outside 1 to 3"),
        ("3 2\n10 1 1\n20 1 2\n25 1 3\n", 4, "more follows"),
    ],
)
def test_refusals(text, line, cause):
    message = refusal(text)
    assert message.startswith(f"input, line {line}: ")
    assert cause in message


@pytest.mark.parametrize("mark", "#%/")
def test_an_item_may_begin_with_a_mark(mark):
    assert solved(f"{mark}a b\n{mark}a\nb\n") == [[1, 2]]


@pytest.mark.parametrize("text", ["a b\na\n# a b\nb\n", "a b\na\n#a b\nb\n", "a b\na #b\nb\n"])
def test_a_comment_that_could_be_an_option_is_warned_of(text):
    assert solved(text) == [[1, 2]]
    assert "could be data" in parse(text).origin.warnings[0]
