"""Starting a job, and following it to its end."""

import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from distmhd import pulse
from distmhd.base.text import printable
from distmhd.errors import RunError
from distmhd.run.submission import shipping
from distmhd.run.submission.server import ENDED, Server, UnreachableError

_PATIENCE_SECONDS = 120.0
"""How long a job is followed through a server that does not answer."""
_LONGEST_POLL = 3.0


def start(server: Server, name: str, command: str, files: dict[str, bytes]) -> None:
    """Upload the files, and the package if the cluster lacks it, and start the job."""
    with tempfile.TemporaryDirectory() as scratch:
        working = Path(scratch, "job")
        working.mkdir()
        for file, data in files.items():
            (working / file).write_bytes(data)
        runtime_env: dict[str, Any] = {"working_dir": str(working)}
        if wheel := shipping.wheel_for(_survey(server, name), Path(scratch)):
            runtime_env["py_modules"] = [str(wheel)]
        server.start(name, command, runtime_env)


def _survey(server: Server, job: str) -> dict[str, Any]:
    name = f"{job}-survey"
    server.start(name, shipping.SURVEY_COMMAND)
    _, message, log = follow(server, name, progress=False)
    server.forget(name)
    if survey := shipping.read_survey(log):
        return survey
    raise RunError(f"the cluster at {server.address} cannot run a job with `python`: {last_words(message, log)}")


def follow(server: Server, name: str, progress: bool) -> tuple[str, str, str]:
    """Wait until a job has ended. Returns its state, Ray's message and its log."""
    start = heard = time.monotonic()
    shown = None
    while True:
        try:
            state, message = server.state(name)
            if state in ENDED:
                return state, message, server.log(name)
            if progress and (line := last_progress(server.log(name))) not in (None, shown):
                print(f"distmhd: {line}", file=sys.stderr, flush=True)
                shown = line
            heard = time.monotonic()
        except UnreachableError:
            if time.monotonic() - heard > _PATIENCE_SECONDS:
                raise
        for _ in range(1 + int(min((time.monotonic() - start) / 20, _LONGEST_POLL) / 0.1)):
            pulse.beat()
            time.sleep(0.1)


def last_words(message: str, log: str) -> str:
    """The end of Ray's message, which for a failed job is the end of its log."""
    lines = [line.strip() for line in (message or log).splitlines() if line.strip()]
    return printable(" / ".join(lines[-3:])[-600:]) or "its log is empty"


def last_progress(log: str) -> str | None:
    lines = re.findall(r"^distmhd: (after .*)\n", log, re.MULTILINE)
    return printable(lines[-1]) if lines else None
