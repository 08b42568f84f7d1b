"""What a worker is asked: to run a task, to cut one, or to try a tree for the planner."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from distmhd.errors import InputError
from distmhd.methods import planning, wire
from distmhd.run.work import Parcel
from distmhd.tasks.cutting import MOST_PIECES
from distmhd.tasks.records import is_kind, pack, unpack
from distmhd.tasks.task import Cut, Task

_CUT: Any = tuple[bytes, int, int]
_Pieces = tuple[tuple[bytes, float, int], ...] | None
"""The payload, seconds and memory of each. None for a task that cannot be cut."""
_PIECES: Any = tuple[_Pieces, Mapping[str, int]]


def execute(payload: bytes, memory: int, *shared: bytes) -> bytes:
    """The one sequential solver."""
    try:
        if is_kind("cut", payload):
            counters: Counter[str] = Counter()
            whole, pieces, limit = unpack("cut", payload, _CUT)
            return pack("pieces", cut(whole, pieces, limit, shared, counters), dict(counters))
        if is_kind("trial", payload):
            return planning.execute(payload, memory, shared)
        task = wire.decode_task(payload, shared)
        return wire.encode_outcome(task.plan.run(task.problem, memory))
    except InputError:
        raise
    except (ValueError, TypeError) as error:  # The kernels check what only they can, such as the shape of a tree.
        raise InputError(f"malformed task: {str(error).partition(chr(10))[0]}") from error


def cutting(whole: Parcel, pieces: int, memory: int) -> bytes:
    return pack("cut", whole.payload, pieces, memory)


def cut(payload: bytes, pieces: int, memory: int, shared: Sequence[bytes], counters: Counter[str]) -> _Pieces:
    task = wire.decode_task(payload, shared)
    tasks = task.plan.cut(task, Cut(min(pieces, MOST_PIECES), memory, counters))
    return None if [piece[:2] for piece in tasks] == [task[:2]] else encoded(tasks, task, payload)


def encoded(pieces: Sequence[Task], whole: Task, payload: bytes) -> _Pieces:
    payloads = wire.encode_pieces(pieces, whole, payload)
    return tuple((own, float(piece.seconds), int(piece.memory)) for own, piece in zip(payloads, pieces, strict=True))


def decode_pieces(result: bytes) -> tuple[_Pieces, Mapping[str, int]]:
    pieces, counters = unpack("pieces", result, _PIECES)
    return pieces, counters


def parcel(task: Task, part: int) -> Parcel:
    payload, shared = wire.encode_sharing(task)
    return Parcel(payload, part, task.seconds, task.memory, shared)


def parcels(whole: Parcel, pieces: _Pieces) -> list[Parcel]:
    if pieces is None:
        return [whole]
    return [whole._replace(payload=payload, seconds=seconds, memory=memory) for payload, seconds, memory in pieces]
