import json
import re
import tracemalloc
from math import comb

import pytest
from hypothesis import given, strategies as st

import distmhd
from distmhd import Count, Decision, Distribution, DiverseSet, FarthestPair, Forecast, Formula
from distmhd.base.numbers import format_duration, from_decimal, rounded
from distmhd.display.chart import binned, chart
from distmhd.display.report import Screen, report
from distmhd.display.summary import Summary

HUGE = 10**5000
"""Past the length that Python will print."""
BEYOND_PRINTING = Distribution(9, HUGE, [HUGE, 0, HUGE * (HUGE - 1)])


def free(variables):
    return Distribution(variables, 2**variables, [2**variables * comb(variables, k) for k in range(variables + 1)])


def text(result, formula=None):
    return "\n".join(report(result._summary(), formula, Screen(), []))


@pytest.mark.parametrize(
    ("number", "shown"),
    [(0, "0"), (10**15 - 1, "999,999,999,999,999"), (10**15, "1.000e+15"), (99_996 * 10**20, "1.000e+25")],
)
def test_rounding(number, shown):
    assert rounded(number) == shown


def test_rounding_past_the_range_of_floats():
    assert [rounded(HUGE - 1), rounded(12_346 * HUGE)] == ["1.000e+5000", "1.235e+5004"]


def test_times_go_up_to_years():
    times = [format_duration(seconds) for seconds in (45, 600, 36_000, 864_000, 1e9, 1e12, 1e30)]
    assert times == ["45 s", "10 min", "10 h", "10 days", "32 years", "32,000 years", "3e+22 years"]


@given(st.lists(st.sampled_from([0, 0, 1, 7, 10**30]), max_size=90), st.integers(1, 3), st.integers(2, 20))
def test_bins_hold_every_pair_once(middle, step, most):
    polynomial = [0] * (step * (len(middle) + 1) + 1)
    polynomial[::step] = [3, *middle, 2]
    rows = binned(polynomial, most)
    assert len(rows) <= most
    assert [row.pairs for row in rows] == [sum(polynomial[row.first : row.last + 1]) for row in rows]
    assert sum(row.pairs for row in rows) == sum(polynomial)
    assert rows[-1].last == len(polynomial) - 1


def test_bars_are_in_proportion_and_only_zero_has_none():
    lines = chart(Summary([], {}, polynomial=[1, 500, 0, 1000]), 46, 10, blocks=False)
    assert [line[25:] for line in lines[1:]] == [".", "#" * 10, "", "#" * 20]


@pytest.mark.parametrize("screen", [Screen(), Screen(50, 20), Screen(200, 60, False)])
@pytest.mark.parametrize("variables", [1, 30, 2000])
def test_the_report_fits_the_screen(screen, variables):
    lines = list(report(free(variables)._summary(), None, screen, []))
    assert len(lines) < screen.height
    assert max(map(len, lines)) < screen.width
    assert all(map(str.isascii, lines)) != screen.blocks


def test_published_methods_show_their_leaves_and_cases():
    shown = text(Decision(1, None, {"method": "hoi-stephan", "leaves": 1234, "rules": {"rule 1": 5}}))
    assert re.search(r"Leaves +1,234\nCases +rule 1 \(5\)", shown)
    assert "Leaves" not in text(Decision(1, None, {"method": "auto", "leaves": 3}))


def test_a_pair_shows_what_it_shares_and_where_it_differs():
    formula = Formula.from_options([["a"], ["b", "c"], ["b"], ["c"]])
    assert text(FarthestPair(4, ([1, 2], [1, 3, 4]), 3, 3, True), formula).split("\n\n")[1:] == [
        "In both (1)\n  1  a",
        "Only in the first (1)\n  2  b c",
        "Only in the second (2)\n  3  b\n  4  c",
    ]


@pytest.mark.parametrize(
    "result",
    [
        FarthestPair(4, None, None, 4, False),
        FarthestPair(4, ([1], [2]), 2, 4, False),
        DiverseSet(4, [], None, 4, False),
        DiverseSet(4, [[1]], None, 4, False),
        DiverseSet(4, [[1], [2]], 2, 4, False),
    ],
)
def test_what_is_unproven_says_so(result):
    assert "unproven" in text(result)


def test_a_plan_says_when_it_is_rough():
    plan = {"variables": 9, "method": "auto", "kernels": ["wide"], "widest_table": None, "tasks": 1, "workers": 1}
    assert "about 32 years (rough" in text(Forecast(**plan, memory=1, seconds=1.01e9, rough=True))
    endless = Forecast(**plan, memory=1, seconds=float("inf"), rough=False)
    assert "rough" not in text(endless)
    assert "Infinity" not in json.dumps(endless.to_json())


def test_numbers_beyond_pythons_printing():
    assert "1.000e+5000" in text(BEYOND_PRINTING)
    assert text(Count(9, HUGE)).split() == ["Solutions", "1" + "0" * 5000]
    assert repr(Count(9, HUGE)) == "Count(variables=9, solutions=<5001 digits: 10000000...>)"
    assert len(repr(BEYOND_PRINTING)) < 200
    assert "1.000e+10000" in BEYOND_PRINTING._repr_html_()
    rows = [line.strip().split(",") for line in BEYOND_PRINTING._csv_lines()]
    assert [from_decimal(pairs) for _, pairs in rows[1:]] == BEYOND_PRINTING.polynomial


@pytest.mark.parametrize("result", [Distribution(1, 0, []), free(3), BEYOND_PRINTING, Count(1, 2)], ids=range(4))
def test_streamed_json_is_to_json(result):
    assert json.loads("".join(result._json_pieces({"more": 1}))) == {**result.to_json(), "more": 1}


def test_streaming_holds_little_of_the_text():
    result = Distribution(999, HUGE, [HUGE] * 1000)
    next(result._json_pieces({}))  # Its imports are not to count.
    tracemalloc.start()
    try:
        length = sum(map(len, result._json_pieces({})))
        assert tracemalloc.get_traced_memory()[1] < length / 20
    finally:
        tracemalloc.stop()


def test_csv(tmp_path):
    distmhd.solve([[1, 2, 3]], csv=tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == b"distance,pairs\n0,3\n1,0\n2,6\n"


def test_names_stay_text_in_a_notebook():
    html = Decision(2, ["<script>", "$x$"])._repr_html_()
    assert "&lt;script&gt;, <span>$</span>x<span>$</span>" in html


def test_control_characters_do_not_reach_a_notebook():
    html = distmhd.decide(distmhd.Formula([[1]], names=["a\x1b[2J\x07\u202eb"]))._repr_html_()
    assert html.isprintable() and r"a\x1b[2J\x07\u202eb" in html
