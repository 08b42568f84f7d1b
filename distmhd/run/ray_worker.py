"""What a Ray worker does with a call."""

import importlib
import threading
import time
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import ray

from distmhd.run.executor import Order, Watch, run_attempt

_FIRST_NEWS_SECONDS, _LONGEST_SILENCE = 1.0, 10.0
"""News of a task comes each time that it has run half as long again, within these."""

_KEPT_BYTES = 16 << 20
"""Of shared data that the running task has no use for."""

_watched: list[tuple[Watch, str]] = []
_kept: dict[Any, bytes] = {}


def run_call(module: str, name: str, board: str, call: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    function, attempts = getattr(importlib.import_module(module), name), []
    _start_reporter()
    for ticket, payload, shared, limit in call:
        _watched[:] = [(watch := Watch(ticket), board)]
        try:
            attempt = run_attempt(function, Order(ticket, payload, _fetched(shared), limit, 0), watch)
        finally:
            _watched.clear()
        attempts.append((ticket, int(attempt.status), *attempt[2:]))
    return attempts


def _fetched(references: list[Any]) -> tuple[bytes, ...]:
    """The same objects each time, so that the solver finds what it has made of them."""
    others = [reference for reference in _kept if reference not in references]
    while others and (len(others) > 8 or sum(len(_kept[other]) for other in others) > _KEPT_BYTES):
        del _kept[others.pop(0)]
    _kept.update({reference: bytes(ray.get(reference)) for reference in references if reference not in _kept})
    return tuple(_kept[reference] for reference in references)


@lru_cache(1)
def _actor(name: str) -> Any:
    return ray.get_actor(name)


@cache
def _start_reporter() -> None:
    threading.Thread(target=_report, daemon=True).start()


def _report() -> None:
    last, due = None, 0.0
    while True:
        time.sleep(_FIRST_NEWS_SECONDS / 4)
        for watch, board in _watched[:]:
            news = watch.news()
            if news.seconds >= (due if watch is last else _FIRST_NEWS_SECONDS):
                last, due = watch, news.seconds + min(max(news.seconds / 2, _FIRST_NEWS_SECONDS), _LONGEST_SILENCE)
                with suppress(Exception):  # News is no reason to fail a task.
                    _actor(board).post.remote(news.ticket, news.seconds, news.fraction)
