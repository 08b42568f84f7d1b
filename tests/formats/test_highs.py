"""MPS and LP. Each case starts a process, so a case checks several things at once."""

import subprocess
import sys

import pytest

from distmhd import pulse
from distmhd.errors import OutOfTimeError
from tests.formats.reading import SAMPLES, assert_well_formed, labelled, parse, refusal, solved

LP, MPS = SAMPLES["lp"], SAMPLES["mps"]


def test_an_lp_file_as_gurobi_and_people_write_it(capfd):
    formula = parse(
        "\\ a note\nMAXIMIZE\n x[0,1] + name0_ + [ 2 x[0,1] * é ] / 2 + Constant\nsubject  to:\n"
        " c[1]: x[0,1] + name0_\n   + é < 2 \\ not strict\n 0.5 x[0,1] + 0.25 name0_ + 0.25 name0_ >= 0.5;\n"
        "Lazy Constraints\n - é - x[0,1] <= -1\nBounds\n Constant = 1\n 0 <= name0_ <= 1\n off = 0\n"
        "Generals\n name0_\nBin\n x[0,1] é off\nend\n"
    )
    assert_well_formed(formula)
    found = {frozenset(solution) - {"Constant"} for solution in labelled(formula)}
    assert found == set(map(frozenset, [["x[0,1]"], ["x[0,1]", "é"], ["x[0,1]", "name0_"], ["name0_", "é"]]))
    assert [warning.split()[1] for warning in formula.origin.warnings] == ["objective", "fractions"]
    assert capfd.readouterr() == ("", "")


def test_an_mps_file_with_ranges_lazy_rows_and_small_letters():
    text = (
        "* a note\nname\nobjsense\n max\nrows\n n cost\n g sum\nLAZYCONS\n l pair\ncolumns\n"
        " m 'marker' 'intorg'\n a sum 2 pair 1\nb sum 3 pair 1\n\tc\tsum\t-1\n m 'marker' 'intend'\n"
        "rhs\n r sum 2 pair 1\nranges\n r sum 0.5\nbounds\n bv b a\nendata"
    )
    assert solved(text) == [["a"], ["b", "c"]]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (LP.replace("End\n", ""), 7, "cut short"),
        (LP + "a = 1\n", 9, "follows `End`"),
        (LP.replace("a b c", "a b"), 2, "'c' is continuous"),
        (LP.replace("Binaries", "Generals"), 2, "'a' is a general integer"),
        (LP.replace("a + c", "[ a * c ]"), 4, "not linear"),
        (LP.replace("a + c", "a + c + 1"), 4, "constant"),
        (LP.replace("a + c", "a c"), 4, "HiGHS"),
        (LP.replace("a + c", "a + 2000000000 c"), 4, "limit"),
        (LP.replace("End", "SOS\n s: S1:: a:1 b:2\nEnd"), 8, "'SOS'"),
        (MPS.replace("ENDATA\n", ""), 17, "cut short"),
        (MPS.replace("UP B a 1", "UP B a 2"), 8, "'a' is a general integer"),
        (MPS.replace("R mon 1", "R wed 1"), 13, "wed"),
        (MPS.replace(" E mon", " E my day"), 4, "spaces"),
        (MPS.replace("b tue", "b wed"), 9, "'wed'"),
        (MPS.replace("BV B c", "BV B d"), 17, "does not list"),
        (MPS.replace(" b tue 1\n", " b tue 1\n a tue 1\n"), 8, "same name"),
        (MPS.replace("ENDATA", "QCMATRIX mon\n a b 1\nENDATA"), 18, "not linear"),
        (MPS.replace("ENDATA", "INDICATORS\n IF mon a 1\nENDATA"), 18, "INDICATORS"),
    ],
)
def test_refusals(text, line, cause):
    message = refusal(text)
    assert message.startswith(f"input, line {line}: ")
    assert cause in message


def test_a_timeout_ends_the_process_of_highs(monkeypatch):
    started = []
    start = subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])

    def expire():
        if started:
            raise OutOfTimeError

    with pulse.listening(expire), pytest.raises(OutOfTimeError):
        parse(LP)
    assert started[0].returncode < 0


def test_highs_never_shares_a_process_with_or_tools():
    program = (
        "import sys; from distmhd import read; from ortools.sat.python import cp_model;"
        "print(read('-').variables, 'highspy' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", program], input=LP, capture_output=True, text=True, check=True)
    assert run.stdout == "3 False\n"
