"""Tasks and their outcomes as msgpack. The bytes are data: every field is checked, and none names code to run.

A task is `["distmhd task", version, problem, plan, seconds, memory]`, and an outcome `["distmhd outcome", version,
fields...]`. Integers past 64 bits are extension type 1, in little-endian two's complement.
"""

import typing
from collections.abc import Mapping
from functools import cache
from math import isfinite
from types import NoneType, UnionType
from typing import Any, TypeVar

import msgpack

from distmhd import limits
from distmhd.errors import InputError
from distmhd.formula import Constraint
from distmhd.mhd.subproblem import PairWeights, Subproblem
from distmhd.polynomial import Polynomial
from distmhd.solver.solve import solve_task
from distmhd.solver.validity import check_task
from distmhd.task import (
    Farthest,
    Listing,
    Orbits,
    Outcome,
    Pairs,
    Paper,
    Plan,
    Products,
    SharedOptions,
    Task,
    Tree,
    Wide,
)

VERSION = 1
MAX_TASK_BYTES = 1 << 30

_BIG_INTEGER = 1
_PLANS: dict[str, Any] = {
    "paper": Paper,
    "tree": Tree,
    "orbits": Orbits,
    "products": Products,
    "wide": Wide,
    "shared options": SharedOptions,
    "listing": Listing,
    "pairs": Pairs,
    "farthest": Farthest,
}
_NAMES = {kind: name for name, kind in _PLANS.items()}

T = TypeVar("T")


class _Problem(typing.NamedTuple):
    """A Subproblem as it travels: phi2 is left out while it equals phi1, and equal weights are listed once."""

    phi1: tuple[Constraint, ...]
    phi2: tuple[Constraint, ...] | None
    s1: tuple[tuple[int, int], ...]
    s2: tuple[tuple[int, int], ...]
    p_main: Polynomial
    weights: tuple[PairWeights, ...]
    variables: tuple[int, ...]
    weight_of: tuple[int, ...]


def execute(payload: bytes, memory: int) -> bytes:
    """What a worker does with a task."""
    task = decode_task(payload)
    try:
        return encode_outcome(solve_task(task, memory))
    except InputError:
        raise
    except (ValueError, TypeError) as error:  # The kernels check what only they can, such as the shape of a tree.
        raise InputError(f"malformed task: {str(error).partition(chr(10))[0]}") from error


def plan_name(plan: Plan) -> str:
    return _NAMES[type(plan)]


def encode_task(task: Task) -> bytes:
    problem = task.problem
    numbers: dict[PairWeights, int] = {}
    weight_of = tuple(numbers.setdefault(weights, len(numbers)) for weights in problem.p.values())
    phi2 = None if problem.phi2 == problem.phi1 else problem.phi2
    s1, s2 = tuple(problem.s1.items()), tuple(problem.s2.items())
    fields = _Problem(problem.phi1, phi2, s1, s2, problem.p_main, tuple(numbers), tuple(problem.p), weight_of)
    return pack("task", fields, (plan_name(task.plan), task.plan), float(task.seconds), task.memory)


def decode_task(payload: bytes) -> Task:
    if len(payload) > MAX_TASK_BYTES:
        raise InputError(f"a task of {len(payload):,} bytes is past the limit of {MAX_TASK_BYTES:,}")
    fields, (name, plan), seconds, memory = unpack("task", payload, tuple[_Problem, tuple[str, Any], float, int])
    try:
        if name not in _PLANS or not isfinite(seconds) or min(fields.weight_of, default=0) < 0:
            raise ValueError("an unknown plan or an impossible number")
        p = {x: fields.weights[k] for x, k in zip(fields.variables, fields.weight_of, strict=True)}
        phi2 = fields.phi1 if fields.phi2 is None else fields.phi2
        problem = Subproblem(fields.phi1, phi2, dict(fields.s1), dict(fields.s2), fields.p_main, p)
        task = Task(problem, _reader(_PLANS[name])(plan), seconds, memory)
        check_task(task)
    except (ValueError, IndexError) as error:
        raise InputError(f"malformed task: {error}") from None
    return task


def encode_outcome(outcome: Outcome) -> bytes:
    return pack("outcome", *outcome._replace(counters=dict(outcome.counters)))


def decode_outcome(data: bytes) -> Outcome:
    return unpack("outcome", data, Outcome)


def pack(kind: str, *fields: object) -> bytes:
    data: bytes = msgpack.packb((f"distmhd {kind}", VERSION, *fields), default=_pack_big_integer)
    return data


def unpack(kind: str, data: bytes, shape: type[T]) -> T:
    """The fields that `pack` was given, which must be of type `shape`."""
    try:
        name, version, *fields = msgpack.unpackb(data, use_list=False, ext_hook=_unpack_big_integer)
        if name != f"distmhd {kind}" or type(version) is not int:
            raise ValueError(f"it is not a distmhd {kind}")
        if version != VERSION:
            raise InputError(f"the {kind} has format version {version}, not {VERSION}; use one distmhd everywhere")
        return typing.cast(T, _reader(typing.cast(Any, shape))(tuple(fields)))
    except InputError:
        raise
    except (ValueError, TypeError, msgpack.UnpackException) as error:
        raise InputError(f"malformed {kind}: {error}") from None


def _pack_big_integer(value: object) -> Any:
    if not isinstance(value, int):
        raise TypeError(f"cannot pack a {type(value).__name__}")
    return msgpack.ExtType(_BIG_INTEGER, value.to_bytes(value.bit_length() // 8 + 1, "little", signed=True))


def _unpack_big_integer(code: int, data: bytes) -> int:
    if code != _BIG_INTEGER or len(data) > limits.MAX_VARIABLES:
        raise ValueError("an unknown extension type or an oversized integer")
    return int.from_bytes(data, "little", signed=True)


@cache
def _reader(shape: Any) -> typing.Callable[[Any], Any]:
    """A function that returns unpacked data as the type `shape`, and raises ValueError if they are anything else."""
    origin, arguments = typing.get_origin(shape), typing.get_args(shape)
    if shape is Any:
        return lambda value: value
    if origin in (UnionType, typing.Union):
        present = _reader(next(argument for argument in arguments if argument is not NoneType))
        return lambda value: None if value is None else present(value)
    if origin is Mapping:
        key, item = map(_reader, arguments)
        return lambda value: {key(k): item(v) for k, v in _expect(dict, value).items()}
    if arguments == (int, ...):
        return lambda value: value if set(map(type, _expect(tuple, value))) <= {int} else _expect(int, None)
    if origin is tuple and arguments[-1] is ...:
        element = _reader(arguments[0])
        return lambda value: tuple(map(element, _expect(tuple, value)))
    if origin is tuple or hasattr(shape, "_fields"):
        readers = [_reader(field) for field in arguments or typing.get_type_hints(shape).values()]
        make = tuple if origin is tuple else shape._make
        return lambda value: make([read(field) for read, field in zip(readers, _expect(tuple, value), strict=True)])
    return lambda value: _expect(shape, value)


def _expect(kind: type[T], value: Any) -> T:
    if type(value) is not kind:
        raise ValueError(f"a field that should be of type {kind.__name__} is not")
    return value
