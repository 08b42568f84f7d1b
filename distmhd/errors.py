"""The errors that distmhd raises on purpose."""

import os
import sys
import warnings


class DistmhdError(Exception):
    """The base of every error whose message is meant for the user."""


class InputError(DistmhdError, ValueError):
    """Bad usage, bad input, or input past a stated limit. The command exits with status 2."""


class RunError(DistmhdError, RuntimeError):
    """The run could not finish: out of time, memory or workers, or it failed its own check. Exit status 3."""


class OutOfTimeError(RunError):
    """The timeout has passed."""


def warn(message: str) -> None:
    """At the line that called into this package."""
    frame, level, package = sys._getframe(), 1, os.path.dirname(__file__) + os.sep
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
