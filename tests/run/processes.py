"""Helpers for tests that start drivers and watch their workers."""

import subprocess
import sys
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]


def wait_until(condition, seconds=90):
    """Return the condition's first true value. The limit only turns a hang into a failure."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def toy_script(work, settings, after=""):
    """A program with no `__main__` guard that runs `Cubes(**work)`, and exits with status 0 if the sum is exact."""
    return (
        f"import signal, sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from distmhd.run import machine; machine.usable_cores = lambda: 8\n"
        "from distmhd.run.scheduler import run\n"
        "from distmhd.run.settings import Settings\n"
        "from tests.run.toy import Cubes, execute\n"
        f"work = Cubes(**{work!r})\n"
        f"stats = run(work, Settings(**{settings!r}), execute)\n"
        "assert work.is_exact()\n" + after
    )


def start(script, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen([sys.executable, "-c", script], **options)
