"""Runs the command as a user does: in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = EXAMPLES / "small.cnf"
COMMAND = [sys.executable, "-m", "distmhd"]


def environment(**more):
    return {**os.environ, "PYTHONIOENCODING": "utf-8", **more}


def run(*arguments, status=0, prelude=None, env=None, **options):
    """`prelude` is Python that runs first, in the command's process."""
    script = f"import sys, distmhd\n{prelude}\nfrom distmhd.cli.main import main\nsys.exit(main())"
    command = COMMAND if prelude is None else [sys.executable, "-c", script]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120, **options}
    done = subprocess.run([*command, *map(str, arguments)], env=environment(**env or {}), encoding="utf-8", **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done
