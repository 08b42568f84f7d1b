"""A checkpoint that an earlier version wrote must still resume, or the format's version must change.

`python -m tests.methods.test_sample_checkpoint` writes the sample for the present format.
"""

import shutil
from contextlib import suppress
from pathlib import Path
from unittest import mock

import distmhd
from distmhd.methods import wire
from distmhd.run import checkpoint
from tests import oracle

SAMPLE = Path(__file__).parent / f"format-{checkpoint.VERSION}.checkpoint"
FORMULA = distmhd.Formula(
    [[1, 2, 3], [3, 4, -5], [5, 6, 7], [7, 8, 9], [-9, 10, 11], [11, 12, 1], [2, 13, 14], [6, 15, -13]], 16
)
FINISHED = 3


def write_sample(path):
    """Interrupt a run after a few tasks, so that the file holds a plan, cuts, results and open tasks."""
    execute, payloads = wire.execute, []

    def interrupted(payload, memory):
        if len(payloads) == FINISHED:
            raise KeyboardInterrupt
        payloads.append(payload)
        return execute(payload, memory)

    path.unlink(missing_ok=True)
    with mock.patch.object(wire, "execute", interrupted), suppress(KeyboardInterrupt):
        distmhd.solve(FORMULA, workers=1, tasks=6, checkpoint=path)


def assert_resumes(path):
    result = distmhd.solve(FORMULA, workers=1, checkpoint=path)
    assert result.polynomial == list(oracle.hd_polynomial(FORMULA))
    assert result.stats["resumed_tasks"] == FINISHED < result.stats["tasks"]


def test_the_kept_sample_resumes(tmp_path):
    assert_resumes(shutil.copy(SAMPLE, tmp_path))


def test_a_fresh_sample_resumes(tmp_path):
    write_sample(tmp_path / "fresh")
    assert_resumes(tmp_path / "fresh")


if __name__ == "__main__":
    write_sample(SAMPLE)
