"""The search for a tree of the variables along which few states cross each cut.

Trees for compiling from the leaves come from annealing a model. The model is rough, so each promising tree is compiled
and priced by the states that really survive, and the recipes that do well get more turns. They share the time with the
trees of `descents`. Effort is counted in modelled seconds, never by
the clock, so a plan is repeatable.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from math import inf, log2, sqrt
from typing import NamedTuple

from distmhd.base.numbers import YEAR
from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.pulse import beat
from distmhd.space.budget import Budget
from distmhd.space.compiler import STEP_SECONDS, Blueprint, Compiled, Compiler
from distmhd.space.component import Component, Joins
from distmhd.space.descents import Descents

VARIABLE_SECONDS = 4e-6
LEAST_VERTEX_STEPS = 4000
THIN_VARIABLE_STEPS = 5000
MODELLED_BIT_SECONDS = 2e-12

# Planning stops at this share of the run that it expects, and after this long in any case.
EFFORT = 0.25
MOST_SECONDS = 60.0
FIRST_LOOK_SECONDS = 1.5
# Trees improve ever more slowly, so past a run of this length the effort grows only with its square root.
LONG_RUN_SECONDS = 30.0
# Planning has one core and the run has all. Past this many, a better plan is still worth the wait.
MOST_CORES = 4
# The model overrates Latin squares of order 5 as 2^69 products, and rightly rates pentomino tilings above 2^100.
HOPELESS = 90
# Equalities compile better from the leaves, so a descent waits until that has failed for this long.
EQUALITY_SECONDS = 1.0
# A rotated circuit travels in each task.
MOST_PACKED_BYTES = 8 << 20


class Recipe(NamedTuple):
    rows_as_vertices: bool
    start: str
    heat: float | None
    """None leaves the start as it is: on designs such as Latin squares, the model leads away from the best trees."""


RECIPES = (
    Recipe(False, "bisection", 0.5),
    Recipe(True, "bisection", 0.5),
    Recipe(False, "stages", None),
    Recipe(False, "line", 0.0),
    Recipe(True, "greedy", 1.0),
    Recipe(False, "greedy", 1.0),
    Recipe(True, "line", 0.0),
)


class TreeSearch:
    """Holds the best tree so far. Until `improve` says what a circuit is for, the first that compiles will do."""

    def __init__(self, compiler: Compiler, budget: Budget) -> None:
        system, component = compiler.system, compiler.component
        self.best: Compiled | None = None
        self.modelled: tuple[float, Joins] = inf, ()
        """The tree with the fewest modelled products, and their base-2 logarithm."""
        self.spent = self._spent_before_trial = 0.0
        self.ceiling = inf
        """No pass over pairs takes much longer than this, whatever the model says."""
        self.is_design = False
        """Symmetries take a variable to most others. The model overrates such formulas by far."""
        self.effort = EFFORT / min(budget.cores, MOST_CORES)
        self._compiler, self._system, self._memory = compiler, system, budget.memory
        self._hidden, self._descents, self._descending = component.hidden, Descents(compiler), 0.0
        self._suits_descents = compiler.is_clausal or bool(component.hidden)
        self._patience, self._persist = budget.patience, budget.persist
        self._price: Callable[[Circuit], float] = lambda _: 0.0
        self._marginals: Sequence[float] = ()
        self._turns = self._trials = self._improved_at = self._insisted = 0
        self._least_modelled = {False: inf, True: inf}
        self._least_seconds = dict.fromkeys(RECIPES, inf)
        self._size = system.variables

    def run(self, rival: float, patience: float = inf) -> Compiled | None:
        """Search while that is worth it beside a method that takes `rival` seconds, for `patience` more at most."""
        rival, end = min(rival, YEAR), self.spent + patience
        while self.spent < min(self._worth(rival), end, self._patience):
            self._turns += 1
            if self._descending < self._descents_share() * self.spent or (self._suits_descents and not self.spent):
                self._descend_or_rotate(rival)
            else:
                with self._spending():
                    self._trial(self._next_recipe(), rival)
            outlook = min(rival, self.ceiling, self.best.seconds if self.best else self.modelled_seconds)
            if self.spent > FIRST_LOOK_SECONDS and outlook >= YEAR and not self._persist():
                self._patience = 0.0
        return self.best

    def improve(self, price: Callable[[Circuit], float], rival: float, patience: float = inf) -> Compiled | None:
        """`run`, where a tree costs the seconds that `price` gives for its circuit."""
        self._price, self._least_seconds = price, dict.fromkeys(RECIPES, inf)
        if self.best:
            with self._spending():
                tree, self.best = self.best._replace(seconds=price(self.best.circuit)), None
                if tree.blueprint.from_root:
                    self._rotate(tree, min(rival, YEAR), 1 / 16)
                    self._descending = 0.0
                else:
                    self._consider(RECIPES[(self._trials - 1) % len(RECIPES)], tree, min(rival, YEAR))
        self.run(rival, patience)
        self._price = lambda _: 0.0  # It may refer to this search's owner, whose circuits would then stay in a cycle.
        return self.best

    def descend(self, steps: int, rival: float = 0.0) -> None:
        """One trial from the root down."""
        before = self.spent
        with self._spending():
            if tree := self._priced(self._descents.trial(steps, self._free_memory)):
                self._rotate(tree, rival, 1 / 16)
            elif self.best:
                self._descents.forget()
        self._descending += self.spent - before

    def _descend_or_rotate(self, rival: float) -> None:
        if not (self.best and self.best.blueprint.from_root and self._turns % 2):
            return self.descend(self._steps_for_a_trial(rival), rival)
        before = self.spent
        with self._spending():
            self._rotate(self.best, rival, 1 / 4)
        self._descending += self.spent - before

    def _rotate(self, tree: Compiled, rival: float, share: float) -> None:
        """A descent keeps many nodes wide that need not be, so rotations often gain a hundredfold."""
        self._keep_if_better(tree)
        seconds = min(share * self._worth(rival), max(self.spent, 0.03) * 4 * share + tree.circuit.bytes * 1e-8)
        if seconds > tree.circuit.bytes * 2e-9 and 12 * tree.circuit.bytes < self._memory:
            rotated = tree.rotated(int(seconds / STEP_SECONDS), self._turns)
            if len(rotated.blueprint.packed) <= MOST_PACKED_BYTES:
                self._keep_if_better(rotated._replace(seconds=self._price(rotated.circuit)))

    def insist(self, seconds: float) -> Compiled | None:
        """`run` spreads its effort to find a good tree. This gives the most promising of each kind one long try."""
        steps = int(seconds / STEP_SECONDS)
        if self.best is None:
            with self._spending():
                self.best = self._descents.insist(int(steps * 2 * self._descents_share()), self._memory)
        by_model = steps > 0 and self.seems_to_compile(4 * seconds)
        if self.best is None and steps > 2 * self._insisted and (by_model or self.is_design):
            with self._spending():
                joins = self.modelled[1] if by_model else self._unannealed("stages")
                self._insisted, self.best = steps, self._from_leaves(joins, steps, self._memory)
        return self.best

    def balanced(self) -> Compiled | None:
        """Along an unpriced tree of logarithmic depth, which long formulas need. None unless the formula is thin."""
        tree = self._from_leaves(
            self._unannealed("bisection"), THIN_VARIABLE_STEPS * self._system.variables, self._memory
        )
        self.best = self.best or tree
        return tree

    def fallback(self) -> Blueprint | None:
        """For compiling in slices, where nothing has compiled whole. Without a projection, listing can do instead."""
        if self._hidden and not self.modelled[1]:
            self._trial(self._next_recipe(), 0.0)
        return self._compiler.blueprint(self.modelled[1]) if self.modelled[1] else None

    def seems_to_compile(self, seconds: float) -> bool:
        """By the model of the best tree so far, whose products are about the square of the steps of one side."""
        return self.modelled[0] / 2 < log2(seconds / STEP_SECONDS)

    @property
    def is_far_beyond_reach(self) -> bool:
        """Then even a trial can take seconds."""
        return not self._suits_descents and 2 * HOPELESS < self.modelled[0] < inf

    @property
    def modelled_seconds(self) -> float:
        """A pass over pairs by the model alone, for an answer as large as the variables allow."""
        return 2 ** min(self.modelled[0], 200) * MODELLED_BIT_SECONDS * (self._system.variables**2 + 480)

    @property
    def is_over(self) -> bool:
        """A step keeps about a byte, so in the end the builds fail for memory and more time would not help."""
        return self.best is None and self.spent >= min(max(8 * self._memory * STEP_SECONDS, 0.05), self._patience)

    @contextmanager
    def _spending(self) -> Iterator[None]:
        beat()
        before = self._compiler.clock
        yield
        self.spent += round(self._compiler.clock - before, 6) + self._system.variables * VARIABLE_SECONDS + 1e-4

    def _worth(self, rival: float) -> float:
        """How long the search may take in all."""
        if self.best is None:
            return 0 if self.is_over else self.effort / (10 if HOPELESS < self.modelled[0] < inf else 2) * rival
        stalled = self._turns - self._improved_at > min(2 + self._size // 2, 24 + self._improved_at)
        if stalled or (self._turns >= len(RECIPES) and self.best.seconds > 30 * rival):
            return 0
        run = min(self.best.seconds, rival)
        return min(self.effort * min(run, sqrt(run * LONG_RUN_SECONDS)), MOST_SECONDS)

    def _descents_share(self) -> float:
        if self.best:
            return 0.9 if self.best.blueprint.from_root else 0.25 * self._suits_descents
        return 0.5 if self._suits_descents else 0.2 * (self.spent > EQUALITY_SECONDS)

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
        self._spent_before_trial = self.spent
        view, seed = recipe.rows_as_vertices, self._trials
        graph = _native.Hypergraph(self._system, view, self._marginals, True, seed)
        seconds = min(self.spent / 8, self._worth(rival) / 12)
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

    def _unannealed(self, start: str) -> Joins:
        return tuple(_native.Hypergraph(self._system, False, (), False, 0).find_tree(start, 0, 0.0, 0)[1])

    def _compile(self, joins: Joins, rival: float) -> Compiled | None:
        return self._priced(self._from_leaves(joins, self._steps_for_a_trial(rival), self._free_memory))

    def _from_leaves(self, joins: Joins, steps: int, memory: int) -> Compiled | None:
        return self._compiler.compile(self._compiler.blueprint(joins), steps, memory)

    def _steps_for_a_trial(self, rival: float) -> int:
        if self.best:
            return 3 * self.best.circuit.build_steps + int(self.best.seconds / 100 / STEP_SECONDS) + 100 * self._size
        return int(max(self.spent / 2, min(self._worth(rival), 0.06)) / STEP_SECONDS) + 2000 * self._system.variables

    @property
    def _free_memory(self) -> int:
        return max(self._memory - (self.best.circuit.bytes if self.best else 0), 0)

    def _priced(self, tree: Compiled | None) -> Compiled | None:
        return tree._replace(seconds=self._price(tree.circuit)) if tree and tree.circuit.satisfiable else tree

    def _consider(self, recipe: Recipe, tree: Compiled | None, rival: float) -> None:
        if tree is None:
            return
        self._least_seconds[recipe] = min(self._least_seconds[recipe], tree.seconds)
        if not self._marginals:
            self._marginals = tree.circuit.marginals()
            self._least_modelled[True] = inf
        self._keep_if_better(tree)
        # Polishing about halves a price, so it is for trees that are close to the best unpolished one.
        seconds = min(self._worth(rival) / 10, max(self._spent_before_trial / 2, 0.02))
        promising = tree.seconds <= 2 * min(self._least_seconds.values())
        if promising and seconds > tree.circuit.bytes * 2e-8 and 12 * tree.circuit.bytes < self._memory:
            joins = _native.polish(tree.circuit, int(seconds / STEP_SECONDS), self._trials)
            if polished := self._compile(tuple(joins), rival):
                self._keep_if_better(polished)

    def _keep_if_better(self, tree: Compiled) -> None:
        if self.best is None or tree.seconds < 0.95 * self.best.seconds:
            self._improved_at = self._turns
        if self.best is None or tree.seconds < self.best.seconds:
            self.best = tree


def crossing_order(component: Component, joins: Joins, fixed: Collection[int] = ()) -> list[int]:
    """Where to branch if the tree does not compile: the open shown variables, by the rows that they take off its
    widest cuts."""
    rows = [[abs(x) for x in row.literals if abs(x) not in fixed] for row in component.constraints]
    below: list[Counter[int]] = [Counter() for _ in component.distances]
    for r, row in enumerate(rows):
        for x in row:
            below[x - 1][r] += 1
    load = [0] * len(rows)
    for left, right in zip(joins[::2], joins[1::2], strict=True):
        beat()
        crossing = Counter({r: k for r, k in (below[left] + below[right]).items() if k < len(rows[r])})
        below[left], below[right] = Counter(), Counter()
        below.append(crossing)
        for r in crossing:
            load[r] += 1 << len(crossing)
    scores = {x: 0 for x in range(1, len(component.distances) + 1) if x not in fixed}
    for row, weight in zip(rows, load, strict=True):
        for x in row:
            scores[x] += weight // len(row)
    return sorted(scores.keys() - set(component.hidden), key=lambda x: (-scores[x], x))
