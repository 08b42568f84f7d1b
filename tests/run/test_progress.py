import io
import re
import sys

import pytest

from distmhd.run import progress
from distmhd.run.progress import format_duration
from distmhd.run.scheduler import run
from distmhd.run.settings import Settings
from tests.run.toy import Cubes, execute


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def at_once(monkeypatch):
    for name in ("BAR_AFTER", "BAR_EVERY", "FIRST_LINE_AFTER", "LONGEST_SILENCE"):
        monkeypatch.setattr(progress, name, 0.0)


def test_lines_are_weighted_by_cost(at_once, capsys):
    work = Cubes(seconds=10)
    work.start = lambda memory: (b"", [work.parcel(0, 0, 905), work.parcel(0, 905, 1000)])
    run(work, Settings(workers=1, progress=True), execute)
    output = capsys.readouterr()
    assert re.search(r"^distmhd: after \d+ s: 90%, \d+ s left, 1 task done", output.err, re.MULTILINE)
    assert "\x1b" not in output.err
    assert output.out == ""


def test_the_bar_moves_within_one_task_and_gives_the_cursor_back(at_once, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    run(Cubes(seconds=0.4, sleep=0.4), Settings(workers=1, progress=True), execute)
    shown = sys.stderr.getvalue()
    assert len(set(re.findall(r"(\d+)%, ", shown))) > 1
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l")


def test_nothing_is_shown_unless_asked(at_once, capsys):
    run(Cubes(sleep=0.05), Settings(workers=1), execute)
    assert capsys.readouterr().err == ""


def test_durations():
    seconds = [0.01, 59, 600, 7200, 864_000, 1e12]
    assert list(map(format_duration, seconds)) == ["1 s", "59 s", "10 min", "2 h", "10 days", "32,000 years"]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_task_that_overruns_tells_how_far_it_is(monkeypatch, capsys, workers):
    monkeypatch.setattr(progress, "FIRST_LINE_AFTER", 0.1)
    monkeypatch.setattr(progress, "LONGEST_SILENCE", 0.1)
    run(Cubes(size=1, seconds=0.6, sleep=2.5, tells=True), Settings(workers=workers, progress=True), execute)
    shown = capsys.readouterr().err
    assert "unknown" not in shown and re.search(r" (7\d|8\d)%", shown)
