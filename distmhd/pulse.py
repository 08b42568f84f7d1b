"""The one place where long computations let go: timeouts, cancellation and progress all hang on `beat`.

Python loops call `beat` themselves, and the native kernels call it about twenty times a second.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from distmhd.errors import OutOfTimeError

_listeners: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("listeners", default=())


def beat() -> None:
    """Call every listener. A listener stops the computation by raising."""
    for listener in _listeners.get():
        listener()


@contextmanager
def listening(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` at each beat of this thread within the block."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Make the first beat after `seconds` raise OutOfTimeError. None sets no limit."""
    if seconds is None:
        yield
        return
    end = time.monotonic() + seconds

    def check() -> None:
        if time.monotonic() >= end:
            raise OutOfTimeError(f"out of time after {seconds:g} s")

    with listening(check):
        yield
