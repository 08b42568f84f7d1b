"""The search for a tree of the variables along which few states cross each cut.

Trees come from annealing a model. The model is rough, so each promising tree is compiled and priced by the states
that really survive, and the recipes that do well get more turns. Effort is counted in modelled seconds, never by
the clock, so a plan is repeatable.
"""

from collections.abc import Callable, Sequence
from math import inf, sqrt
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit, System
from distmhd.pulse import beat
from distmhd.task import Joins

# Measured on a 2 GHz Skylake server core, like every time in the planner.
STEP_SECONDS = 1e-8
VARIABLE_SECONDS = 4e-6
LEAST_VERTEX_STEPS = 4000
THIN_VARIABLE_STEPS = 5000

# Planning stops at this share of the run that it expects, and after this long in any case.
EFFORT = 0.25
MOST_SECONDS = 60.0
# Trees improve ever more slowly, so past a run of this length the effort grows only with its square root.
LONG_RUN_SECONDS = 30.0
# Planning has one core and the run has all. Past this many, a better plan is still worth the wait.
MOST_CORES = 4
# The model overrates Latin squares of order 5 as 2^69 products, and rightly rates pentomino tilings above 2^100.
HOPELESS = 90


class Recipe(NamedTuple):
    rows_as_vertices: bool
    start: str
    heat: float | None
    """None leaves the start as it is: on designs such as Latin squares, the model leads away from the best trees."""


RECIPES = (
    Recipe(False, "bisection", 0.5),
    Recipe(True, "bisection", 0.5),
    Recipe(False, "bisection", None),
    Recipe(False, "line", 0.0),
    Recipe(True, "greedy", 1.0),
    Recipe(False, "greedy", 1.0),
    Recipe(True, "line", 0.0),
)


class Compiled(NamedTuple):
    joins: Joins
    circuit: Circuit
    seconds: float


class TreeSearch:
    """Holds the best tree so far. `price` gives the seconds of the work that is to be done on a circuit."""

    def __init__(self, system: System, price: Callable[[Circuit], float], memory: int, cores: int = 1) -> None:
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
        self._effort = EFFORT / min(cores, MOST_CORES)

    def run(self, rival: float, patience: float = inf) -> Compiled | None:
        """Search while that is worth it beside a method that takes `rival` seconds, for `patience` at most."""
        while self.spent < min(self._budget(rival), patience):
            beat()
            before = _native.steps_taken()
            self._trial(self._next_recipe(), rival)
            self.spent += (_native.steps_taken() - before) * STEP_SECONDS + self._system.variables * VARIABLE_SECONDS
            self.spent += 1e-4
        return self.best

    @property
    def exhausted(self) -> bool:
        """A step keeps about a byte, so by now the builds fail for memory and more time would not help."""
        return self.best is None and self.spent >= max(8 * self._memory * STEP_SECONDS, 0.05)

    def _budget(self, rival: float) -> float:
        if self.best is None:
            return 0 if self.exhausted else self._effort / (10 if HOPELESS < self.modelled[0] < inf else 2) * rival
        stalled = self._trials - self._improved_at > min(2 + self._size // 2, 24 + self._improved_at)
        if stalled or (self._trials >= len(RECIPES) and self.best.seconds > 30 * rival):
            return 0
        run = min(self.best.seconds, rival)
        return min(self._effort * min(run, sqrt(run * LONG_RUN_SECONDS)), MOST_SECONDS)

    def _next_recipe(self) -> Recipe:
        self._trials += 1
        if self.best is None or self._trials <= len(RECIPES):
            return RECIPES[(self._trials - 1) % len(RECIPES)]
        if self._trials % 4 == 0:
            return RECIPES[self._trials // 4 % len(RECIPES)]
        least = min(self._least_seconds.values())
        good = [recipe for recipe in RECIPES if self._least_seconds[recipe] <= 2.5 * least]
        return good[(self._trials - self._trials // 4) % len(good)]

    def _trial(self, recipe: Recipe, rival: float) -> None:
        view, seed = recipe.rows_as_vertices, self._trials
        graph = _native.Hypergraph(self._system, view, self._marginals, True, seed)
        seconds = min(self.spent / 8, self._budget(rival) / 12)
        steps = min(max(int(seconds / STEP_SECONDS), LEAST_VERTEX_STEPS * min(graph.size, 500)), 150 * graph.size**3)
        raw = recipe.heat is None
        modelled, joins = graph.find_tree(recipe.start, 0 if raw else steps, recipe.heat or 0.0, seed)
        self._size = graph.size
        self.modelled = min(self.modelled, (modelled, tuple(joins)))
        self._least_modelled[view] = min(self._least_modelled[view], modelled)
        # One view can overrate a formula by far, but never by half of the other's exponent.
        near = 1.25 if raw else 1.05
        if modelled < min(near * self._least_modelled[view] + 1, 1.5 * self.modelled[0] + 4):
            self._consider(recipe, self._compile(tuple(joins), rival), rival)

    def _compile(self, joins: Joins, rival: float) -> Compiled | None:
        steps = int(max(self.spent / 2, min(self._budget(rival), 0.06)) / STEP_SECONDS) + 2000 * self._system.variables
        if self.best:
            steps = 3 * self.best.circuit.build_steps + int(self.best.seconds / 100 / STEP_SECONDS)
        memory = self._memory - (self.best.circuit.bytes if self.best else 0)
        circuit = _native.build_circuit(self._system, joins, min(steps, 1 << 60), max(memory, 0))
        if circuit is None:
            return None
        return Compiled(joins, circuit, self._price(circuit) if circuit.satisfiable else 0.0)

    def _consider(self, recipe: Recipe, tree: Compiled | None, rival: float) -> None:
        if tree is None:
            return
        self._least_seconds[recipe] = min(self._least_seconds[recipe], tree.seconds)
        if self.best is None:
            self._marginals = tree.circuit.marginals()
            self._least_modelled[True] = inf
        self._keep_if_better(tree)
        # Polishing about halves a price, so it is for trees that are close to the best unpolished one.
        seconds = min(self._budget(rival) / 10, max(self.spent / 2, 0.02))
        promising = tree.seconds <= 2 * min(self._least_seconds.values())
        if promising and seconds > tree.circuit.bytes * 2e-8 and 12 * tree.circuit.bytes < self._memory:
            joins = _native.polish(tree.circuit, int(seconds / STEP_SECONDS), self._trials)
            if polished := self._compile(tuple(joins), rival):
                self._keep_if_better(polished)

    def _keep_if_better(self, tree: Compiled) -> None:
        if self.best is None or tree.seconds < 0.95 * self.best.seconds:
            self._improved_at = self._trials
        if self.best is None or tree.seconds < self.best.seconds:
            self.best = tree


def compile_balanced(system: System, memory: int) -> Compiled | None:
    """Along an unpriced tree of logarithmic depth, which long formulas need. None unless the formula is thin."""
    joins = tuple(_native.Hypergraph(system, False, (), False, 0).find_tree("bisection", 0, 0.0, 0)[1])
    circuit = _native.build_circuit(system, joins, THIN_VARIABLE_STEPS * system.variables, memory)
    return None if circuit is None else Compiled(joins, circuit, 0.0)
