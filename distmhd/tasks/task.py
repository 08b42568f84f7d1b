"""A task is a subproblem with the plan for solving it. Its outcome is one term of a sum."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

from distmhd.errors import RunError
from distmhd.kernels._native import CHECK_PRIME, LANES
from distmhd.model import Subproblem, distance_weights, limits
from distmhd.model.polynomial import ZERO, Polynomial, multiply
from distmhd.tasks.encoding import Encoding, Share


class Plan(Protocol):
    """How a method is to solve a subproblem: a NamedTuple, whose fields are what task files hold."""

    def cut(self, task: "Task", wanted: "Cut") -> list["Task"]:
        """Independent tasks whose outcomes add up to that of `task`, which has this plan."""

    def run(self, problem: Subproblem, memory: int) -> "Outcome":
        """Raises MemoryError if the task has to be cut to fit `memory`."""

    def check(self, problem: Subproblem) -> None:
        """Raises ValueError unless `run` may rely on a task that has come from outside."""


class Quote(NamedTuple):
    """What a method would take for a component."""

    seconds: float
    memory: float
    plan: Callable[[], Plan]
    """Called only for the quote that wins, so it may do work."""
    widest: int | None = None
    """The most states at a cut, sets of items, or listed solutions."""
    encoding: Encoding | None = None
    """How to read the residues, if that is what the tasks give."""


class Cut(NamedTuple):
    """About `pieces` tasks are wanted, or more to fit `memory`. `counters` gets the cases that branching uses."""

    pieces: int
    memory: int
    counters: Counter[str]


class Task(NamedTuple):
    problem: Subproblem
    plan: Plan
    seconds: float
    """The expected time on one core."""
    memory: int
    """The expected peak in bytes."""


class Join(NamedTuple):
    node: int
    left: int
    right: int
    ways: tuple[tuple[tuple[int, int], ...], ...]
    """For each state, the pairs of its children's states that give it."""


class Outcome(NamedTuple):
    """What a task found. Each plan fills the fields that it has."""

    counters: Mapping[str, int]
    polynomial: Polynomial = ZERO
    first_lane: int = 0
    residues: tuple[int, ...] = ()
    solutions: bytes = b""
    pair: tuple[int, int] | None = None
    observations: tuple[int, int, tuple[bytes, ...]] | None = None
    """Their stream, the number of the first, and each as little-endian doubles."""
    entries: tuple[tuple[int, int, Polynomial], ...] = ()
    """Of a long product: a node, a place in its table, and a term of that entry."""
    joins: tuple[Join, ...] = ()
    """Those that are left to later tasks."""


def polynomial_outcome(problem: Subproblem, value: Polynomial) -> Outcome:
    return Outcome({"leaves": 1}, multiply(problem.p_main, value))


def residue_outcome(problem: Subproblem, share: Share, terms: Sequence[Sequence[int]], leaves: int) -> Outcome:
    """The sum of `terms`, each of which has a residue for every lane of the share."""
    (weight,) = problem.p_main
    sums = tuple(weight * sum(lane) for lane in zip(*terms, strict=True))
    return Outcome({"leaves": leaves}, first_lane=share.first_block * LANES, residues=sums)


def verify(value: Polynomial, pairs: int, total_distance: int | None) -> None:
    """Compare P(1), and P'(1) modulo a prime, with what one side alone says that they are."""
    if sum(value) != pairs:
        raise RunError("the pairs do not add up to the square of the one-sided count, so the result is withheld")
    if total_distance is None:
        return
    if total_distance != sum(k * (count % CHECK_PRIME) for k, count in enumerate(value)) % CHECK_PRIME:
        raise RunError("the distances do not agree with the counts of each variable, so the result is withheld")


def require(holds: bool, cause: str) -> None:
    if not holds:
        raise ValueError(cause)


def require_cost_rows(problem: Subproblem, cost_rows: int) -> None:
    require(0 <= cost_rows <= len(problem.phi1), "the number of cost rows is out of range")
    require(all(row.low <= 0 for row in problem.phi1[len(problem.phi1) - cost_rows :]), "a cost row has a lower bound")


def require_component(problem: Subproblem, whole: bool = False) -> None:
    """The kernels take one formula over variables 1 to n, whose weights are distances. If `whole`, none is assigned."""
    require(problem.phi1 == problem.phi2 and len(problem.p_main) == 1, "the kernels take one formula for both sides")
    require(max(problem.V, default=-1) == len(problem.V), "the variables are not 1 to n")
    for weights in set(problem.p.values()):
        require(weights == distance_weights(max(len(weights[0][1]) - 1, 0)), "a weight is not a distance")
    require(sum(len(w[0][1]) - 1 for w in problem.p.values()) <= limits.MAX_VARIABLES, "the distances are too large")
    require(not (whole and (problem.s1 or problem.s2)), "this plan takes no assignment")
