from math import log10

import pytest

import distmhd
from distmhd import Distribution
from tests.display.test_text import free

pytestmark = pytest.mark.filterwarnings("error")


def tops(result):
    (axes,) = result.plot().axes
    return {round(bar.get_center()[0]): bar.get_y() + bar.get_height() for bar in axes.patches if bar.get_height()}


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_each_format_is_written_the_same_each_time(tmp_path, name, start):
    result = distmhd.solve([[1, 2, 3]], plot=tmp_path / name)
    first = (tmp_path / name).read_bytes()
    result.plot(tmp_path / name)
    assert first.startswith(start)
    assert first == (tmp_path / name).read_bytes()


def test_near_counts_get_a_linear_scale():
    assert tops(Distribution(7, 4, [4, 0, 0, 0, 12])) == {0: 4, 4: 12}
    assert tops(Distribution(1, 2 * 10**400, [10**800, 3 * 10**800])) == {0: 1, 1: 3}


def test_far_counts_get_a_log_scale_past_the_range_of_floats():
    polynomial = [10**400, 0, 7 * 10**600, 2 * 10**799]
    assert tops(Distribution(3, 10**400, polynomial)) == pytest.approx({0: 400, 2: 600 + log10(7), 3: 799 + log10(2)})


@pytest.mark.parametrize("result", [Distribution(1, 0, []), Distribution(1, 1, [1]), free(1500)], ids=range(3))
def test_the_extremes_are_drawn(tmp_path, result):
    result.plot(tmp_path / "a.svg")
    assert "Hamming distance" in (tmp_path / "a.svg").read_text()
