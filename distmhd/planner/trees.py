"""The search for a tree of the variables along which few states cross each cut.

Trees come from annealing a model. The model is rough, so each promising tree is compiled and priced by the states
that really survive, and the recipes that do well get more turns. Effort is counted in modelled seconds, never by
the clock, so a plan is repeatable.
"""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit, System
from distmhd.pulse import beat
from distmhd.task import Joins

# Measured on a 2 GHz Skylake server core, like every time in the planner.
MOVE_SECONDS = 2e-7
BUILD_STEP_SECONDS = 8e-9
VARIABLE_SECONDS = 6e-6

# Planning stops at this share of the run that it expects, and after this long in any case.
EFFORT = 0.25
MOST_SECONDS = 60.0


class Recipe(NamedTuple):
    rows_as_vertices: bool
    start: str
    heat: float


RECIPES = tuple(
    Recipe(rows_as_vertices, start, heat)
    for start, heat in (("bisection", 0.5), ("line", 0.0), ("greedy", 1.0))
    for rows_as_vertices in (False, True)
)


class Compiled(NamedTuple):
    joins: Joins
    circuit: Circuit
    seconds: float


class TreeSearch:
    """Holds the best tree so far. `price` gives the seconds of the work that is to be done on a circuit."""

    def __init__(self, system: System, price: Callable[[Circuit], float], memory: int) -> None:
        self.best: Compiled | None = None
        self.modelled: tuple[float, Joins] = inf, ()
        """The tree with the fewest modelled products, and their base-2 logarithm."""
        self.spent = 0.0
        self._system, self._price, self._memory = system, price, memory
        self._marginals: Sequence[float] = ()
        self._trials = self._improved_at = 0
        self._least_modelled = {False: inf, True: inf}
        self._least_seconds = dict.fromkeys(RECIPES, inf)
        self._size = system.variables

    def run(self, rival: float, patience: float = inf) -> Compiled | None:
        """Search while that is worth it beside a method that takes `rival` seconds, for `patience` at most."""
        while self.spent < min(self._budget(rival), patience):
            beat()
            self._trial(self._next_recipe(), rival)
        return self.best

    @property
    def exhausted(self) -> bool:
        """A step keeps about a byte, so by now the builds fail for memory and more time would not help."""
        return self.best is None and self.spent >= max(8 * self._memory * BUILD_STEP_SECONDS, 0.05)

    def _budget(self, rival: float) -> float:
        if self.best is None:
            return 0 if self.exhausted else EFFORT * rival
        stalled = self._trials - self._improved_at > min(2 + self._size // 2, 24 + self._improved_at)
        if stalled or (self._trials >= len(RECIPES) and self.best.seconds > 30 * rival):
            return 0
        return min(EFFORT * min(self.best.seconds, rival), MOST_SECONDS)

    def _next_recipe(self) -> Recipe:
        self._trials += 1
        if self.best is None or self._trials <= len(RECIPES):
            return RECIPES[(self._trials - 1) % len(RECIPES)]
        if self._trials % 4 == 0:
            return RECIPES[self._trials // 4 % len(RECIPES)]
        good = [recipe for recipe in RECIPES if self._least_seconds[recipe] <= 2.5 * self.best.seconds]
        return good[(self._trials - self._trials // 4) % len(good)]

    def _trial(self, recipe: Recipe, rival: float) -> None:
        view, seed = recipe.rows_as_vertices, self._trials
        graph = _native.Hypergraph(self._system, view, self._marginals, True, seed)
        seconds = min(self.spent / 8, self._budget(rival) / 12)
        moves = min(max(int(seconds / MOVE_SECONDS), 100 * min(graph.size, 2000)), 5 * graph.size**3)
        modelled, joins = graph.find_tree(recipe.start, moves, recipe.heat, seed)
        self.spent += moves * MOVE_SECONDS + self._system.variables * VARIABLE_SECONDS + 1e-4
        self._size = graph.size
        self.modelled = min(self.modelled, (modelled, tuple(joins)))
        self._least_modelled[view] = min(self._least_modelled[view], modelled)
        # One view can overrate a formula by far, but never by half of the other's exponent.
        if modelled < min(1.05 * self._least_modelled[view] + 1, 1.5 * self.modelled[0]):
            self._compile(recipe, tuple(joins))

    def _compile(self, recipe: Recipe, joins: Joins) -> None:
        steps = int(max(self.spent / 2, 0.02) / BUILD_STEP_SECONDS) + 2000 * self._system.variables
        if self.best:
            steps = 3 * self.best.circuit.build_steps
        memory = self._memory - (self.best.circuit.bytes if self.best else 0)
        circuit = _native.build_circuit(self._system, joins, steps, max(memory, 0))
        self.spent += (circuit.build_steps if circuit else steps) * BUILD_STEP_SECONDS
        if circuit is None:
            return
        seconds = self._price(circuit) if circuit.satisfiable else 0.0
        self._least_seconds[recipe] = min(self._least_seconds[recipe], seconds)
        if self.best is None:
            self._marginals = circuit.marginals()
            self._least_modelled[True] = inf
        if self.best is None or seconds < 0.95 * self.best.seconds:
            self._improved_at = self._trials
        if self.best is None or seconds < self.best.seconds:
            self.best = Compiled(joins, circuit, seconds)


def balanced_tree(system: System) -> Joins:
    """A tree of logarithmic depth, which products of long polynomials need."""
    return tuple(_native.Hypergraph(system, False, (), False, 0).find_tree("bisection", 0, 0.0, 0)[1])
