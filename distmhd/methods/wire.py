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

from distmhd.errors import InputError
from distmhd.methods.table import METHODS
from distmhd.model import Constraint, Polynomial, limits
from distmhd.model.subproblem import PairWeights, Subproblem
from distmhd.space import Blueprint
from distmhd.tasks.task import Outcome, Task, require, require_cost_rows

MAX_TASK_BYTES = 1 << 30

_BIG_INTEGER = 1
_LARGEST_BOUND = 1 << 63
_PLANS: dict[str, Any] = {name: kind for method in METHODS for name, kind in method.plans.items()}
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


# In version 1, a plan has the joins of a tree where it now has a blueprint. Version 3 adds fields to the ends of plans.
_TASKS: Any = (tuple[_Problem, tuple[str, Any], float, int],) * 3
# Version 2 adds the observations.
_OUTCOMES: Any = tuple[Mapping[str, int], Polynomial, int, tuple[int, ...], bytes, tuple[int, int] | None], Outcome
_VERSION_1 = msgpack.packb(("distmhd task", 1, *[None] * 4))[:-4]


def execute(payload: bytes, memory: int) -> bytes:
    """The one sequential solver: what every worker does with a task."""
    task = decode_task(payload)
    try:
        return encode_outcome(task.plan.run(task.problem, memory))
    except InputError:
        raise
    except (ValueError, TypeError) as error:  # The kernels check what only they can, such as the shape of a tree.
        raise InputError(f"malformed task: {str(error).partition(chr(10))[0]}") from error


def encode_task(task: Task) -> bytes:
    problem = task.problem
    numbers: dict[PairWeights, int] = {}
    weight_of = tuple(numbers.setdefault(weights, len(numbers)) for weights in problem.p.values())
    phi2 = None if problem.phi2 == problem.phi1 else problem.phi2
    s1, s2 = tuple(problem.s1.items()), tuple(problem.s2.items())
    fields = _Problem(problem.phi1, phi2, s1, s2, problem.p_main, tuple(numbers), tuple(problem.p), weight_of)
    plan = _NAMES[type(task.plan)], task.plan
    return pack("task", fields, plan, float(task.seconds), task.memory, version=len(_TASKS))


def decode_task(payload: bytes) -> Task:
    if len(payload) > MAX_TASK_BYTES:
        raise InputError(f"a task of {len(payload):,} bytes is past the limit of {MAX_TASK_BYTES:,}")
    fields, (name, plan), seconds, memory = unpack("task", payload, *_TASKS)
    try:
        if payload.startswith(_VERSION_1) and _PLANS.get(name, Task)._fields[:1] == ("blueprint",):
            plan = (Blueprint(_expect(tuple, plan)[0])[:], *plan[1:])
        if name not in _PLANS or not isfinite(seconds) or min(fields.weight_of, default=0) < 0:
            raise ValueError("an unknown plan or an impossible number")
        p = {x: fields.weights[k] for x, k in zip(fields.variables, fields.weight_of, strict=True)}
        phi2 = fields.phi1 if fields.phi2 is None else fields.phi2
        problem = Subproblem(fields.phi1, phi2, dict(fields.s1), dict(fields.s2), fields.p_main, p)
        kind = _PLANS[name]
        added = kind._fields[len(_expect(tuple, plan)) :]
        plan += tuple(kind._field_defaults[field] for field in added if field in kind._field_defaults)
        task = Task(problem, _reader(kind)(plan), seconds, memory)
        _check_ranges(problem)
        task.plan.check(problem)
        for field in (task.plan, *typing.cast(Any, task.plan)):
            require_cost_rows(problem, getattr(field, "cost_rows", 0))
    except (ValueError, IndexError) as error:
        raise InputError(f"malformed task: {error}") from None
    return task


def _check_ranges(problem: Subproblem) -> None:
    require(all(0 < x <= 2 * limits.MAX_VARIABLES for x in problem.V), "a variable is out of range")
    for literals, low, high, weights in problem.phi1 + (() if problem.phi1 is problem.phi2 else problem.phi2):
        require(all(abs(literal) in problem.p for literal in literals), "a literal is not of a variable in V")
        require(max(abs(low), abs(high)) < _LARGEST_BOUND, "a bound is out of range")
        require(weights is None or len(weights) == len(literals), "a row has not one weight for each literal")
        require(all(0 < weight < _LARGEST_BOUND for weight in weights or ()), "a weight is out of range")
    for x, value in (*problem.s1.items(), *problem.s2.items()):
        require(x in problem.V and value in (0, 1), "an assignment is out of range")


def encode_outcome(outcome: Outcome) -> bytes:
    return pack("outcome", *outcome._replace(counters=dict(outcome.counters)), version=2)


def decode_outcome(data: bytes) -> Outcome:
    return Outcome(*unpack("outcome", data, *_OUTCOMES))


def pack(kind: str, *fields: object, version: int = 1) -> bytes:
    data: bytes = msgpack.packb((f"distmhd {kind}", version, *fields), default=_pack_big_integer)
    return data


def unpack(kind: str, data: bytes, *shapes: type[T]) -> T:
    """The fields that `pack` was given, which must have the type of their version. `shapes` has those from 1 on."""
    try:
        name, version, *fields = msgpack.unpackb(data, use_list=False, ext_hook=_unpack_big_integer)
        if name != f"distmhd {kind}" or type(version) is not int:
            raise ValueError(f"it is not a distmhd {kind}")
        if not 1 <= version <= len(shapes):
            raise InputError(f"the {kind} has format version {version}, not {len(shapes)}; use one distmhd everywhere")
        return typing.cast(T, _reader(typing.cast(Any, shapes[version - 1]))(tuple(fields)))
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
