"""One try at a tree: anneal a model or descend, then compile and polish. Any process can do it."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.space.compiler import STEP_SECONDS, Blueprint, Compiled, Compiler
from distmhd.space.component import Joins
from distmhd.space.descents import Descents

VARIABLE_SECONDS = 4e-6
POLISHING_BYTE_SECONDS = 2e-8
LEAST_VERTEX_STEPS = 4000


class Recipe(NamedTuple):
    rows_as_vertices: bool
    start: str
    heat: float | None
    """None leaves the start as it is: on designs such as Latin squares, the model leads away from the best trees."""


DESCENT = Recipe(False, "descent", None)
POLISHING = Recipe(False, "polishing", None)


class Pricing(NamedTuple):
    seconds: Callable[[Circuit], float] = lambda _: 0.0
    suits_path: Callable[[Circuit], bool] = lambda _: False
    """Polishing should count the edges of the path method."""

    def of(self, tree: Compiled) -> Compiled:
        return tree._replace(seconds=self.seconds(tree.circuit)) if tree.circuit.satisfiable else tree


class Trial(NamedTuple):
    """A stage is taken only if the one before gives less than its threshold."""

    recipe: Recipe
    seed: int
    given: Blueprint | None
    """A tree in place of a new one from the recipe."""
    marginals: tuple[float, ...]
    annealing_seconds: float
    compiled_below: float
    compiling_steps: int
    polished_below: float
    polishing_seconds: float
    sent_below: float
    memory: int


class Tried(NamedTuple):
    modelled: float
    """The base-2 logarithm of the products, by the model."""
    annealed: Joins
    vertices: int
    unpolished: float
    """The price of the annealed tree. Infinite if it was not compiled."""
    blueprint: Blueprint | None
    """Of the best tree, if that is worth sending."""
    seconds: float
    build_steps: int
    spent: float


def run_trial(
    compiler: Compiler, trial: Trial, pricing: Pricing, known: Compiled | None = None
) -> tuple[Tried, Compiled | None]:
    """`known` is the given tree, where that is at hand."""

    start, budget, tree = compiler.clock, (trial.compiling_steps, trial.memory), None
    modelled, joins, vertices = (inf, (), 0) if trial.given or trial.recipe == DESCENT else _annealed(compiler, trial)
    if trial.given:
        tree = None if known else compiler.compile(trial.given, *budget)
    elif trial.recipe == DESCENT:
        tree = Descents(compiler, trial.seed).trial(*budget)
    elif modelled < trial.compiled_below:
        tree = compiler.compile(compiler.blueprint(joins), *budget)
    best = first = pricing.of(tree) if tree else known
    if first and 0 < first.seconds <= trial.polished_below and (second := _polished(compiler, trial, first, pricing)):
        best = min(first, pricing.of(second), key=lambda own: own.seconds)
    sent = best.to_send(trial.memory) if best and best.seconds < trial.sent_below else None
    outcome = (best.seconds, best.circuit.build_steps) if best else (inf, 0)
    spent = spent_since(compiler, start)
    return Tried(modelled, joins, vertices, first.seconds if first else inf, sent, *outcome, spent), best


def _annealed(compiler: Compiler, trial: Trial) -> tuple[float, Joins, int]:
    view, start, heat = trial.recipe
    graph = _native.Hypergraph(compiler.system, view, trial.marginals, True, trial.seed)
    steps = max(int(trial.annealing_seconds / STEP_SECONDS), LEAST_VERTEX_STEPS * min(graph.size, 500))
    steps = 0 if heat is None else min(steps, 150 * graph.size**3)
    modelled, joins = graph.find_tree(start, steps, heat or 0.0, trial.seed)
    return modelled, tuple(joins), graph.size


def _polished(compiler: Compiler, trial: Trial, tree: Compiled, pricing: Pricing) -> Compiled | None:
    """Where compiling is slow, the circuit itself is rotated, and has to travel from then on."""
    size, steps = tree.circuit.bytes, int(trial.polishing_seconds / STEP_SECONDS)
    if trial.polishing_seconds <= size * POLISHING_BYTE_SECONDS or 12 * size >= trial.memory:
        return None
    for_path = pricing.suits_path(tree.circuit)
    if tree.is_worth_sending(trial.memory):
        return tree.rotated(steps, trial.seed, for_path)
    if tree.blueprint.from_root:  # No compiler from the leaves may follow it.
        return None
    blueprint = compiler.blueprint(tuple(_native.polish(tree.circuit, steps, trial.seed, for_path)))
    return compiler.compile(blueprint, max(trial.compiling_steps, 2 * tree.circuit.build_steps), trial.memory)


def spent_since(compiler: Compiler, clock: float) -> float:
    return round(compiler.clock - clock, 6) + compiler.system.variables * VARIABLE_SECONDS + 1e-4
