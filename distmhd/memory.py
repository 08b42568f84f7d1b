"""Sizes as people write them, and how much memory and how many cores this process may use."""

import math
import os
import re
from collections.abc import Iterator

from distmhd.errors import InputError

_UNITS = "KMGTP"
_PROC = "/proc"
_CGROUPS = "/sys/fs/cgroup"

# For cgroup v2 and v1: the file of the limit, that of the usage, and the statistic of what the kernel can drop.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.high", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def parse_size(text: str) -> int:
    """The bytes in a size such as `500M`, `1.5G` or `8GiB`. Units are powers of 1,024, and a bare number is bytes."""
    match = re.fullmatch(r"(\d{0,24})(?:\.(\d{1,24}))? ?(?:([KMGTP])I?)?B?", text.strip().upper(), re.ASCII)
    if match:
        whole, fraction, unit = match.groups("")
        scale = 1 << 10 * (_UNITS.index(unit) + 1) if unit else 1
        size: int = int(whole + fraction or "0") * scale // 10 ** len(fraction)
        if size > 0:
            return size
    raise InputError(f"{text!r} is not a size of memory; write a positive one, such as 500M or 8G")


def format_size(size: int) -> str:
    """A size rounded for people, in a form that `parse_size` reads."""
    if size < 1024:
        return f"{size}B"
    power = min((size.bit_length() - 1) // 10, len(_UNITS))
    tenths = (size * 10 + 1024**power // 2) // 1024**power
    number = f"{tenths // 10}.{tenths % 10}" if tenths < 100 and tenths % 10 else str((tenths + 5) // 10)
    return number + _UNITS[power - 1]


def available_memory() -> int:
    """The bytes that this process could take now, within the limits of its container."""
    free = _statistic(f"{_PROC}/meminfo", "MemAvailable:") * 1024
    if not free:
        import psutil

        free = int(psutil.virtual_memory().available)
    for group in _control_groups("memory"):
        for limit_file, usage_file, cache in _MEMORY_FILES:
            # Cgroup v1 writes "no limit" as a number near 2^63.
            if 0 < (limit := _number(f"{group}/{limit_file}")) < 1 << 62:
                used = _number(f"{group}/{usage_file}") - _statistic(f"{group}/memory.stat", cache)
                free = min(free, max(limit - used, 0))
    return free


def default_budget() -> int:
    """The memory for a run that names no budget: half of what is available."""
    return max(available_memory() // 2, 1 << 20)


def usable_cores() -> int:
    """The cores that this process may use, by its affinity and by its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        words = _words(f"{group}/cpu.max") or _words(f"{group}/cpu.cfs_quota_us") + _words(f"{group}/cpu.cfs_period_us")
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            cores = min(cores, math.ceil(int(words[0]) / int(words[1])))
    return cores


def _control_groups(controller: str) -> Iterator[str]:
    """The folders of this process's group and of its ancestors, whose limits bind it too.

    A container may see its own group mounted as the root, so some of these folders may not exist.
    """
    for line in _read(f"{_PROC}/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            root = f"{_CGROUPS}/{controller}" if controllers else _CGROUPS
            names = [name for name in path.split("/") if name]
            for depth in range(len(names) + 1):
                yield "/".join([root, *names[:depth]])


def _read(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


def _words(path: str) -> list[str]:
    return _read(path).split()


def _number(path: str) -> int:
    text = _read(path).strip()
    return int(text) if text.isdigit() else 0


def _statistic(path: str, name: str) -> int:
    words = _words(path)
    return int(words[words.index(name) + 1]) if name in words else 0
