"""Any bytes give a well-formed Formula or an InputError that is fit to print."""

import re

from hypothesis import given, settings, strategies as st

from distmhd import InputError
from distmhd.formats import FORMATS
from tests.formats.reading import RICH_LP, RICH_MPS, SAMPLES, assert_well_formed, parse

PIECES = [
    *'\n \t,;|:"#*%\\/<>=[]{}~+-_.0129xcp\x1b\x0c\x1f\xa0\N{SUPERSCRIPT TWO}\N{ARABIC-INDIC DIGIT THREE}é',
    *["", "//", "-1", "x1", "min:", "p cnf", "p xc", "sep=", "1e9", "9" * 30, "9" * 5000, "null", "[1:2]", "2|", "End"],
]
seeds = [*SAMPLES.values(), "4 1 1\n0 0 1 0\n1 2 3\n", "p xcc 1 1\n1 2 -1 0\n", "a[0:2] | s\na s:1\na s:1\na s\n", ""]
seeds += ["c 1 Base\nc t mc\np cnf+ 3 3\nw 1 0.5\n1 2 0\nx1 -3 0\n1 2 3 <= 2\n", "+1 x1 ~x2 +2 x3 >= 1 ;\n"]
PROGRAMS = [SAMPLES["lp"], SAMPLES["mps"], RICH_LP, RICH_MPS]


@st.composite
def damaged(draw, samples):
    parts = re.findall(r"\w+|\W", draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(parts)))
        parts[start : start + draw(st.integers(0, 3))] = draw(st.lists(st.sampled_from(PIECES), max_size=3))
    return "".join(parts)


def check(content, **options):
    try:
        formula = parse(content, **options)
    except InputError as error:
        assert str(error).startswith("input")
        assert str(error).isprintable()
        assert len(str(error)) < 500
    else:
        assert_well_formed(formula)
        assert all(warning.isprintable() for warning in formula.origin.warnings)


@given(st.sampled_from([b"", b"\x1f\x8b\x08", b"\xff\xfe", b"\xfd7zXZ\0", b"BZh91AY&SY"]), st.binary(max_size=60))
def test_any_bytes(start, rest):
    check(start + rest)


@settings(max_examples=500)
@given(damaged(seeds), st.sampled_from(FORMATS))
def test_damaged_files(text, format):
    check(text)
    check(text, format=format, transpose=format == "matrix")


@settings(max_examples=600)
@given(damaged(PROGRAMS))
def test_damaged_programs(text):
    check(text)
