"""Runs a command as a whole process, and reports its answer, time and peak memory."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
OUT_OF_TIME = 3


class Timed(NamedTuple):
    answer: dict[str, Any] | None
    """The JSON that it printed, or None if it ran out of time."""
    seconds: float
    peak_bytes: int

    def __str__(self) -> str:
        return f"over {self.seconds:.0f}" if self.answer is None else f"{self.seconds:.2f}"


def timed(module: str, *arguments: object, limit: float, one_core: bool = True) -> Timed:
    """`python -m module arguments`. The status for a passed `--timeout` is no failure."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, cwd=ROOT)
        if one_core and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(process.pid, {max(os.sched_getaffinity(0))})
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        timer.cancel()
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        if seconds >= limit:
            return Timed(None, limit, peak)
        output.seek(0), errors.seek(0)
        if os.waitstatus_to_exitcode(status) not in (0, OUT_OF_TIME):
            sys.exit(f"{' '.join(command)} failed:\n{errors.read().decode()}")
        lines = output.read().splitlines()
        return Timed(json.loads(lines[-1]) if lines else None, seconds, peak)


def distmhd(command: str, path: Path, *flags: object, limit: float = 600, one_core: bool = True) -> Timed:
    return timed("distmhd", command, path, "--json", *flags, limit=limit, one_core=one_core)


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    if title:
        print(f"\n### {title}")
    print(f"\n| {' | '.join(head)} |\n| --- |{' ---: |' * (len(head) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(f"wrong answer: {fault}")
