"""Which recipe gets the next trial, and which annealed tree deserves a longer try at compiling."""

from dataclasses import dataclass
from math import inf

from distmhd.space.component import Joins
from distmhd.space.trials import Recipe, Trial, Tried

RECIPES = (
    Recipe(False, "bisection", 0.5),
    Recipe(True, "bisection", 0.5),
    Recipe(False, "stages", None),
    Recipe(False, "line", 0.0),
    Recipe(True, "greedy", 1.0),
    Recipe(False, "greedy", 1.0),
    Recipe(True, "line", 0.0),
)
_MOST_UNCOMPILED = 32


@dataclass
class Uncompiled:
    modelled: float
    recipe: Recipe
    joins: Joins
    failed_steps: int
    steps: int
    """The most that it has had, in a try that may be under way."""


class Recipes:
    def __init__(self) -> None:
        self.turns = 0
        self.latest = RECIPES[0]
        self.modelled: tuple[float, Joins] = inf, ()
        """The tree with the fewest modelled products, and their base-2 logarithm."""
        self.marginals: tuple[float, ...] = ()
        self._leader = RECIPES[0]
        self._least_modelled = {False: inf, True: inf}
        self._least_seconds = dict.fromkeys(RECIPES, inf)
        self._uncompiled: list[Uncompiled] = []

    def next(self, by_price: bool, by_model: bool) -> Recipe:
        """Each has a turn, and then those that do well get most."""
        self.turns += 1
        turns, least = self.turns, min(self._least_seconds.values())
        if by_model and turns > len(RECIPES) and turns % 3 == 0:
            self.latest = self._leader
        elif not by_price or turns <= len(RECIPES):
            self.latest = RECIPES[(turns - 1) % len(RECIPES)]
        elif turns % 4 == 0:
            self.latest = RECIPES[turns // 4 % len(RECIPES)]
        else:
            good = [recipe for recipe in RECIPES if self._least_seconds[recipe] <= 2.5 * least]
            self.latest = good[(turns - turns // 4) % len(good)]
        return self.latest

    def compiled_below(self, recipe: Recipe) -> float:
        """One view can overrate a formula by far, but never by half of the other's exponent."""
        near = (1.25 if recipe.heat is None else 1.05) * self._least_modelled[recipe.rows_as_vertices] + 1
        return min(near, 1.5 * self.modelled[0] + 4)

    def polished_below(self) -> float:
        """Polishing about halves a price, so it is for trees that are close to the best unpolished one."""
        return 2 * min(self._least_seconds.values())

    def another_try(self, steps: int, among: int) -> Uncompiled | None:
        """The best by the model for which so many steps are far more than it has had."""
        if found := next((own for own in self._uncompiled[:among] if 2 * own.steps <= steps), None):
            found.steps = steps
        return found

    def note(self, trial: Trial, tried: Tried) -> None:
        recipe = trial.recipe
        if recipe not in RECIPES:
            return
        self._least_seconds[recipe] = min(self._least_seconds[recipe], tried.unpolished)
        for own in [own for own in self._uncompiled if trial.given and own.joins == trial.given.joins]:
            own.failed_steps = trial.compiling_steps
            if tried.unpolished < inf:
                self._uncompiled.remove(own)
        if not tried.annealed:
            return
        if (tried.modelled, tried.annealed) < self.modelled:
            self.modelled, self._leader = (tried.modelled, tried.annealed), recipe
        if not (view := recipe.rows_as_vertices) or trial.marginals == self.marginals:
            self._least_modelled[view] = min(self._least_modelled[view], tried.modelled)
        if tried.unpolished == inf and all(own.joins != tried.annealed for own in self._uncompiled):
            steps = trial.compiling_steps if tried.modelled < trial.compiled_below else 0
            self._uncompiled.append(Uncompiled(tried.modelled, recipe, tried.annealed, steps, steps))
            self._uncompiled = sorted(self._uncompiled, key=lambda own: own.modelled)[:_MOST_UNCOMPILED]

    def reprice(self, recipe: Recipe | None, seconds: float) -> None:
        """Prices begin anew, with that of one recipe's tree. Tries that were cancelled are due again."""
        self._least_seconds = {own: seconds if own == recipe else inf for own in RECIPES}
        for own in self._uncompiled:
            own.steps = own.failed_steps

    def adopt(self, marginals: tuple[float, ...]) -> None:
        """They make a better model with the rows as vertices, whose figures then begin anew."""
        self.marginals, self._least_modelled[True] = marginals, inf
