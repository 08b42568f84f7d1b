"""The entry point of the `distmhd` command: signals, errors and exit statuses.

The rest of the package is imported only once signals are handled, so that an early Ctrl-C shows no traceback either.
"""

import gc
import os
import signal
import sys
import time

_REPEAT_SECONDS = 1.0
"""Schedulers signal both a process and its group. A repeat so soon after the first must not break the clean-up."""


def main() -> int:
    """Run the command that `sys.argv` names, and return its exit status. It takes the process for its own."""
    # No kernel uses BLAS, whose threads would spin on cores that --workers did not grant.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    interrupts: list[float] = []

    def interrupt(*_: object) -> None:
        if not interrupts or time.monotonic() > interrupts[-1] + _REPEAT_SECONDS:
            interrupts.append(time.monotonic())
            raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, interrupt)
    try:
        return _run(sys.argv[1:])
    except (Exception, KeyboardInterrupt) as error:
        return _explain(error, bool(interrupts))
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        gc.freeze()  # The collections at exit would walk every module, to free what the system takes back anyway.


def _run(arguments: list[str]) -> int:
    # Importing makes many objects and no garbage, so collect less often than after every 700.
    gc.set_threshold(50_000)
    from distmhd.cli import commands, parser, streams

    streams.prepare()
    try:
        args = parser.parse(arguments)
    except SystemExit as stop:
        streams.write([])  # The help may still be in the buffer, with its reader gone.
        return 2 if stop.code else 0
    return commands.run(args)


def _explain(error: BaseException, interrupted: bool) -> int:
    from distmhd.cli.streams import tell
    from distmhd.errors import DistmhdError, InputError

    # A library that is interrupted while it loads may raise an error of its own instead.
    if interrupted or isinstance(error, KeyboardInterrupt):
        status, message = 130, "interrupted"
    elif isinstance(error, DistmhdError):
        status, message = 2 if isinstance(error, InputError) else 3, str(error)
    elif isinstance(error, MemoryError):
        status, message = 3, "out of memory; give a --memory that the machine can spare, and the work is cut to fit"
    elif sys.flags.dev_mode:
        raise error
    else:
        status = 3
        message = f"unexpected {type(error).__name__}: {error}; `python -X dev -m distmhd ...` shows where"
    tell("; ".join([message, *getattr(error, "__notes__", [])]))
    return status
