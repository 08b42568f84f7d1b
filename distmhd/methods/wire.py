"""Tasks and their outcomes as records. The bytes are data: every field is checked, and none names code to run.

A task's fields are its formula, `[s1, s2, p_main]`, `[the plan's name, its fields]`, seconds and memory. A large
formula or field of the plan is shared: the task only refers to it.
"""

import typing
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from math import isfinite
from types import GenericAlias
from typing import Any

from msgpack import ExtType

from distmhd.errors import InputError
from distmhd.methods.listing import Pairs
from distmhd.methods.table import METHODS
from distmhd.model import Constraint, Polynomial, limits
from distmhd.model.subproblem import PairWeights, Subproblem
from distmhd.space import Blueprint
from distmhd.tasks.records import REFERENCE, expect, pack, packed, reader, unpack, unpacked
from distmhd.tasks.task import Outcome, Task, require, require_cost_rows

MAX_TASK_BYTES = 1 << 30
LEAST_SHARED_BYTES = 512

_LARGEST_BOUND = 1 << 63
_PLANS: dict[str, Any] = {name: kind for method in METHODS for name, kind in method.plans.items()}
_NAMES = {kind: name for name, kind in _PLANS.items()}
_FIELDS = {kind: tuple(typing.get_type_hints(kind).values()) for kind in _NAMES}


class _Formula(typing.NamedTuple):
    """phi2 is left out while it equals phi1, and equal weights are listed once."""

    phi1: tuple[Constraint, ...]
    phi2: tuple[Constraint, ...] | None
    weights: tuple[PairWeights, ...]
    variables: tuple[int, ...]
    weight_of: tuple[int, ...]


_Assignment = tuple[tuple[int, int], ...]
_Plan = tuple[str, tuple[Any, ...]]
_EARLY = tuple[tuple[Any, ...], _Plan, float, int]
_TASKS: Any = _EARLY, _EARLY, tuple[Any, tuple[_Assignment, _Assignment, Polynomial], _Plan, float, int]
# Version 2 adds the observations, and version 3 the entries and joins.
_OUTCOMES: Any = [GenericAlias(tuple, tuple(typing.get_type_hints(Outcome).values())[:count]) for count in (6, 7, 9)]
_VERSION_1 = pack("task", *[None] * 4)[:-4]


def encode_task(task: Task, place: Callable[[Any], Any] = lambda value: value) -> bytes:
    """With all that it needs, unless `place` puts references for some of it."""
    return _encoded(task, place(_formula_of(task.problem)), map(place, typing.cast(Any, task.plan)))


def encode_sharing(task: Task) -> tuple[bytes, tuple[bytes, ...]]:
    """The payload, and the shared data that it refers to."""
    shared: list[bytes] = []

    def place(value: Any) -> Any:
        if len(data := packed(value)) < LEAST_SHARED_BYTES:
            return value
        shared.append(data)
        return ExtType(REFERENCE, bytes([len(shared) - 1]))

    return encode_task(task, place), tuple(shared)


def encode_pieces(pieces: Iterable[Task], whole: Task, payload: bytes) -> list[bytes]:
    """Where they have a value of `whole`, which is the task in `payload`, they refer to it as that does."""
    formula, *_, (_, fields), _, _ = unpack("task", payload, *_TASKS)
    values: Any = whole.plan
    references = {id(value): field for value, field in zip(values, fields, strict=False) if type(field) is ExtType}

    def encoded(piece: Task) -> bytes:
        same = all(getattr(piece.problem, name) is getattr(whole.problem, name) for name in ("phi1", "phi2", "p"))
        own = formula if same and type(formula) is ExtType else _formula_of(piece.problem)
        return _encoded(piece, own, (references.get(id(value), value) for value in typing.cast(Any, piece.plan)))

    return list(map(encoded, pieces))


def _encoded(task: Task, formula: object, fields: Iterable[object]) -> bytes:
    problem, plan = task.problem, (_NAMES[type(task.plan)], tuple(fields))
    cube = tuple(problem.s1.items()), tuple(problem.s2.items()), problem.p_main
    return pack("task", formula, cube, plan, float(task.seconds), task.memory, version=len(_TASKS))


def _formula_of(problem: Subproblem) -> _Formula:
    numbers: dict[PairWeights, int] = {}
    weight_of = tuple(numbers.setdefault(weights, len(numbers)) for weights in problem.p.values())
    phi2 = None if problem.phi2 == problem.phi1 else problem.phi2
    return _Formula(problem.phi1, phi2, tuple(numbers), tuple(problem.p), weight_of)


def decode_task(payload: bytes, shared: Sequence[bytes] = ()) -> Task:
    if len(payload) > MAX_TASK_BYTES:
        raise InputError(f"a task of {len(payload):,} bytes is past the limit of {MAX_TASK_BYTES:,}")

    def read(value: Any, shape: Any) -> Any:
        return _read_shared(shared[value.data[0]], shape) if type(value) is ExtType else _read(value, shape)

    *head, (name, fields), seconds, memory = unpack("task", payload, *_TASKS)
    try:
        require(name in _PLANS and isfinite(seconds), "an unknown plan or an impossible number")
        kind = _PLANS[name]
        if len(head) == 1:
            head, fields = _migrated(head[0], kind, fields, payload.startswith(_VERSION_1))
        (phi1, phi2, p), (s1, s2, p_main) = read(head[0], _Formula), head[1]
        problem = Subproblem(phi1, phi2, dict(s1), dict(s2), p_main, p)
        require(all(x in p and value in (0, 1) for x, value in s1 + s2), "an assignment is out of range")
        plan = kind._make(read(field, shape) for field, shape in zip(fields, _FIELDS[kind], strict=True))
        plan.check(problem)
        for field in (plan, *plan):
            require_cost_rows(problem, getattr(field, "cost_rows", 0))
    except (ValueError, IndexError) as error:
        raise InputError(f"malformed task: {error}") from None
    return Task(problem, plan, seconds, memory)


def _migrated(problem: Any, kind: Any, fields: Any, is_first: bool) -> tuple[list[Any], Any]:
    """Versions 1 and 2 have the subproblem as one record, Pairs with two lists, and fewer fields in some plans.

    In version 1, a plan has the joins of a tree where it now has a blueprint.
    """
    phi1, phi2, s1, s2, p_main, weights, variables, weight_of = problem
    if is_first and kind._fields[:1] == ("blueprint",):
        fields = (Blueprint(fields[0])[:], *fields[1:])
    if kind is Pairs:
        first, second = reader(tuple[bytes, bytes | None])(fields)
        fields = Pairs.between(first, second, max((len(expect(tuple, variables)) + 63) // 64 * 8, 8))
    fields += tuple(kind._field_defaults[name] for name in kind._fields[len(fields) :] if name in kind._field_defaults)
    cube = reader(tuple[_Assignment, _Assignment, Polynomial])((s1, s2, p_main))
    return [(phi1, phi2, weights, variables, weight_of), cube], fields


def _read(value: Any, shape: Any) -> Any:
    """A formula comes as phi1, phi2 and p."""
    if shape is not _Formula:
        return reader(shape)(value)
    phi1, phi2, weights, variables, weight_of = reader(_Formula)(value)
    require(min(weight_of, default=0) >= 0, "an unknown plan or an impossible number")
    p = {x: weights[k] for x, k in zip(variables, weight_of, strict=True)}
    require(all(0 < x <= 2 * limits.MAX_VARIABLES for x in p), "a variable is out of range")
    for literals, low, high, terms in phi1 + (phi2 or ()):
        require(all(abs(literal) in p for literal in literals), "a literal is not of a variable in V")
        require(max(abs(low), abs(high)) < _LARGEST_BOUND, "a bound is out of range")
        require(terms is None or len(terms) == len(literals), "a row has not one weight for each literal")
        require(all(0 < weight < _LARGEST_BOUND for weight in terms or ()), "a weight is out of range")
    return phi1, phi1 if phi2 is None else phi2, p


@lru_cache(4)
def _read_shared(data: bytes, shape: Any) -> Any:
    return _read(unpacked(data), shape)


def forget() -> None:
    _read_shared.cache_clear()


def encode_outcome(outcome: Outcome) -> bytes:
    return pack("outcome", *outcome._replace(counters=dict(outcome.counters)), version=len(_OUTCOMES))


def decode_outcome(data: bytes) -> Outcome:
    return Outcome(*unpack("outcome", data, *_OUTCOMES))
