import json
import os

import pytest

import distmhd
from distmhd.display import files
from tests.cli.running import EXAMPLES, run

BOARD = EXAMPLES / "dominoes.dlx"
SMALL = [[1, 2, 3], [3, 4, 5]]


def test_the_file_has_what_json_prints_and_keeps_its_mode_and_link(tmp_path):
    (tmp_path / "kept").write_text("old")
    (tmp_path / "kept").chmod(0o640)
    (tmp_path / "link").symlink_to("kept")
    printed = run("count", BOARD, "--json", "--output", tmp_path / "link").stdout
    assert (tmp_path / "kept").read_text() == printed and (tmp_path / "kept").stat().st_mode & 0o777 == 0o640
    assert not run("count", BOARD, "--output", tmp_path / "new").stdout.startswith("{")
    assert json.loads((tmp_path / "new").read_text())["solutions"] == json.loads(printed)["solutions"]
    assert sorted(os.listdir(tmp_path)) == ["kept", "link", "new"]


@pytest.mark.parametrize("name", ["solve", "estimate", "count", "decide", "farthest", "plan", "sample", "diverse"])
def test_every_function_takes_it(tmp_path, name):
    result = getattr(distmhd, name)(SMALL, *[2] * (name in ("sample", "diverse")), output=tmp_path / "answer")
    assert json.loads((tmp_path / "answer").read_text()) == json.loads(json.dumps(result.to_json()))


def test_a_bad_file_is_refused_before_the_run(tmp_path):
    assert "cannot be written" in run("solve", BOARD, "--output", tmp_path / "no" / "file", status=2).stderr
    assert "uses the file already" in run("solve", BOARD, "--output", BOARD, status=2).stderr
    with pytest.raises(distmhd.InputError, match="uses the file already"):
        distmhd.solve(SMALL, checkpoint=tmp_path / "same", output=tmp_path / "same")


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise OSError("full")

    (tmp_path / "answer").write_text("old")
    with pytest.raises(OSError, match="full"):
        files.write_whole(tmp_path / "answer", pieces())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("answer", "old")]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_an_answer_that_cannot_be_saved_is_printed():
    done = run("count", BOARD, "--output", "/dev/full", status=2)
    assert "solutions" in json.loads(done.stdout) and "cannot be written" in done.stderr
