"""One try at a tree from the leaves: anneal a model, compile, polish, and compile again. Any process can do it."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple, Protocol

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.space.compiler import STEP_SECONDS, Compiled, Compiler
from distmhd.space.component import Component, Joins

VARIABLE_SECONDS = 4e-6
POLISHING_BYTE_SECONDS = 2e-8
LEAST_VERTEX_STEPS = 4000


class Recipe(NamedTuple):
    rows_as_vertices: bool
    start: str
    heat: float | None
    """None leaves the start as it is: on designs such as Latin squares, the model leads away from the best trees."""


class Trial(NamedTuple):
    """A stage is taken only if the one before gives less than its threshold."""

    recipe: Recipe
    seed: int
    given: Joins
    """A tree to polish, in place of the recipe's."""
    marginals: tuple[float, ...]
    annealing_seconds: float
    compiled_below: float
    compiling_steps: int
    polished_below: float
    polishing_seconds: float
    memory: int


class Tried(NamedTuple):
    modelled: float
    """The base-2 logarithm of the products, by the model."""
    annealed: Joins
    vertices: int
    unpolished: float
    """The price of the annealed tree. Infinite if it was not compiled."""
    joins: Joins
    """The best tree, if any was compiled."""
    seconds: float
    build_steps: int
    spent: float


class Planners(Protocol):
    """Workers that run trials, and price each tree for a pass over pairs or else at nothing."""

    def prepare(self) -> None: ...
    def cores(self) -> int: ...
    def submit(self, component: Component, trial: Trial, for_pairs: bool) -> int: ...
    def result(self, ticket: int) -> Tried | None: ...
    def cancel(self, ticket: int) -> None: ...


def run_trial(
    compiler: Compiler, trial: Trial, price: Callable[[Circuit], float], known: Compiled | None = None
) -> tuple[Tried, Compiled | None]:
    """`known` is the given tree, where that is at hand."""

    def compiled(joins: Joins, steps: int) -> Compiled | None:
        tree = compiler.compile(compiler.blueprint(joins), steps, trial.memory)
        return tree._replace(seconds=price(tree.circuit)) if tree and tree.circuit.satisfiable else tree

    start, (view, kind, heat) = compiler.clock, trial.recipe
    modelled, joins, vertices = inf, trial.given, 0
    if not joins:
        graph = _native.Hypergraph(compiler.system, view, trial.marginals, True, trial.seed)
        steps = max(int(trial.annealing_seconds / STEP_SECONDS), LEAST_VERTEX_STEPS * min(graph.size, 500))
        modelled, found = graph.find_tree(
            kind, 0 if heat is None else min(steps, 150 * graph.size**3), heat or 0.0, trial.seed
        )
        joins, vertices = tuple(found), graph.size
    best = first = known or (
        compiled(joins, trial.compiling_steps) if trial.given or modelled < trial.compiled_below else None
    )
    if first and 0 < first.seconds <= trial.polished_below:
        size = first.circuit.bytes
        if trial.polishing_seconds > size * POLISHING_BYTE_SECONDS and 12 * size < trial.memory:
            polished = _native.polish(first.circuit, int(trial.polishing_seconds / STEP_SECONDS), trial.seed)
            second = compiled(tuple(polished), max(trial.compiling_steps, 3 * first.circuit.build_steps))
            best = second if second and second.seconds < first.seconds else first
    outcome = (best.blueprint.joins, best.seconds, best.circuit.build_steps) if best else ((), inf, 0)
    spent = spent_since(compiler, start)
    return Tried(modelled, joins, vertices, first.seconds if first else inf, *outcome, spent), best


def spent_since(compiler: Compiler, clock: float) -> float:
    return round(compiler.clock - clock, 6) + compiler.system.variables * VARIABLE_SECONDS + 1e-4
