"""A task is a subproblem with the plan for solving it. Its outcome is one term of a sum."""

from collections.abc import Mapping
from typing import NamedTuple

from distmhd.encoding import Share
from distmhd.mhd.subproblem import Subproblem
from distmhd.polynomial import ZERO, Polynomial

Joins = tuple[int, ...]
"""A tree over n variables. Nodes 0 to n - 1 are the variables, and entries 2k and 2k + 1 the children of node n + k."""

Cubes = tuple[tuple[int, ...], ...]
"""The leaves of a decision tree over one side, each as the literals on its path."""


class Paper(NamedTuple):
    """The MHD algorithm as published."""


class Tree(NamedTuple):
    """A pass over pairs of states, in vector lanes, for each pair of cubes."""

    joins: Joins
    share: Share
    firsts: Cubes
    seconds: Cubes


class Orbits(NamedTuple):
    """The same pass, with one solution of the first side standing for each orbit under the formula's symmetries."""

    joins: Joins
    share: Share
    orbits: tuple[tuple[int, int], ...]
    """A solution as a bit set, and the number that it stands for."""


class Products(NamedTuple):
    """The same pass with whole polynomials, for long and thin formulas."""

    joins: Joins


class Wide(NamedTuple):
    """A tree whose states do not fit the memory even for one side, until branching has fixed enough variables."""

    joins: Joins


class SharedOptions(NamedTuple):
    """The sum over the items that two exact covers cover with shared options."""

    share: Share


class Listing(NamedTuple):
    """List the solutions of the first side. Comparing them follows when all are known."""


class Pairs(NamedTuple):
    """Compare listed solutions, which stand for the two sides. With no `seconds`, the sides are equal."""

    firsts: bytes
    seconds: bytes | None


class Farthest(NamedTuple):
    """The (max, +) pass, among the solutions whose total of `gains` is at least `least_gain`."""

    joins: Joins
    gains: tuple[int, ...]
    least_gain: int


Plan = Paper | Tree | Orbits | Products | Wide | SharedOptions | Listing | Pairs | Farthest


class Task(NamedTuple):
    problem: Subproblem
    plan: Plan
    seconds: float
    """The expected time on one core."""
    memory: int
    """The expected peak in bytes."""


class Outcome(NamedTuple):
    """What a task found. Each plan fills the fields that it has."""

    counters: Mapping[str, int]
    polynomial: Polynomial = ZERO
    first_lane: int = 0
    residues: tuple[int, ...] = ()
    solutions: bytes = b""
    pair: tuple[int, int] | None = None
