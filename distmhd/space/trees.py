"""The search for a tree of the variables along which few states cross each cut.

Trees for compiling from the leaves come from annealing a model. The model is rough, so each promising tree is compiled
and priced by the states that really survive, and the recipes that do well get more turns. They share the time with the
trees of `descents`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf, log2, sqrt

from distmhd.base.numbers import YEAR
from distmhd.kernels import _native
from distmhd.pulse import beat
from distmhd.space.budget import Budget
from distmhd.space.compiler import STEP_SECONDS, Blueprint, Compiled, Compiler
from distmhd.space.component import Joins
from distmhd.space.descents import Descents
from distmhd.space.effort import HOPELESS, Effort
from distmhd.space.leader import Leader
from distmhd.space.recipes import RECIPES, Recipes
from distmhd.space.trial_queue import TrialQueue
from distmhd.space.trials import (
    DESCENT,
    POLISHING,
    POLISHING_BYTE_SECONDS,
    Pricing,
    Recipe,
    Trial,
    Tried,
    run_trial,
    spent_since,
)

THIN_VARIABLE_STEPS = 5000
MODELLED_BIT_SECONDS = 2e-12
FIRST_LOOK_SECONDS = 1.5
# Equalities compile better from the leaves, so a descent waits until that has failed for this long, and on a design
# ten times as long.
EQUALITY_SECONDS = 1.0
# A rotated circuit has to travel to the workers.
MOST_PACKED_BYTES = 8 << 20
# On many cores, one turn in so many gives an annealed tree that many times as long to compile.
LONG_TRY = 4


class TreeSearch:
    """Holds the best tree so far. Until `improve` says what a circuit is for, the first that compiles will do."""

    def __init__(self, compiler: Compiler, budget: Budget) -> None:
        system, component = compiler.system, compiler.component
        self.for_pairs = False
        """The tree is for a pass over pairs, which workers can price."""
        self.ceiling = inf
        """No pass over pairs takes much longer than this, whatever the model says."""
        self.is_design = False
        """Symmetries take a variable to most others. The model overrates such formulas by far."""
        self._compiler, self._system, self._memory = compiler, system, budget.memory
        self._hidden, self._descents, self._descending = component.hidden, Descents(compiler), 0.0
        self._suits_descents = compiler.is_clausal or bool(component.hidden)
        self._persist = budget.persist
        self._pricing: Pricing | None = None
        self._leader, self._recipes = Leader(), Recipes()
        self._winner: Recipe | None = None
        self._queue = TrialQueue(None if self._suits_descents else budget.planners, budget.cores)
        self.effort = Effort(budget, system.variables, self._leader, self._recipes, self._queue)
        self._last_spent = 0.0
        self._polished = inf
        """The price of the last tree that was given to polish. Only spare cores do that again."""
        self._insisted = self._polishes = 0

    def run(self, rival: float, patience: float = inf) -> Compiled | None:
        """Search while that is worth it beside a method that takes `rival` seconds, for `patience` more at most.

        Where patience ends it on many cores before the first tree, trials go on until the next call or `rest`.
        """
        # Annealing says little about a design, whose first tree comes from `insist`.
        patience *= self.effort.pace / (8 if self.is_design and not self.best else 1)
        rival, end = min(rival, YEAR), self.effort.spent + patience
        while self._take_turn(rival, end):
            outlook = min(rival, self.ceiling, self._leader.seconds if self._leader else self.modelled_seconds)
            if self.effort.spent > FIRST_LOOK_SECONDS * self.effort.pace and outlook >= YEAR and not self._persist():
                self.effort.patience = 0.0
        if self._leader.reported:
            with self._spending():
                self._leader.compile_reported(self._compiler, self._memory, bool(self._pricing))
        return self.best

    def improve(
        self, pricing: Pricing, rival: float, patience: float = inf, for_pairs: bool = False
    ) -> Compiled | None:
        """`run`, where a tree costs the seconds that `pricing` gives for its circuit."""
        self._pricing, self.for_pairs = pricing, for_pairs
        self._polished, self.effort.priced_from, rival = inf, self.effort.spent, min(rival, YEAR)
        self._recipes.reprice(None, inf)
        if self.best:
            self._queue.adapt(self.effort.spent, for_pairs)
            with self._spending():
                self.best, self.effort.improved_at = self._priced(self.best), self.effort.turns
                self._note_marginals()
                if self._leader.is_from_root and self.effort.pace == 1:
                    self._rotate(self.best, rival, 1 / 16)
                    self._descending = 0.0
            if not self._leader.is_from_root:
                self._recipes.reprice(self._winner or self._recipes.latest, self.best.seconds)
                if self._may_polish(rival):
                    self._trial(POLISHING, rival)
        self.run(rival, patience)
        # The pricing may refer to this search's owner, whose circuits would then stay in a cycle.
        self._pricing = self.effort.priced_from = None
        return self.best

    def rest(self) -> None:
        self._queue.cancel()

    def _take_turn(self, rival: float, end: float) -> bool:
        """Begin a trial or take in one that is under way. False if there is no more to do."""
        effort, queue = self.effort, self._queue
        if effort.pace > 1 and not self._leader:
            if effort.spent >= end:
                return False
            end = inf
        promised = effort.spent + len(queue) * self._last_spent / 2
        if len(queue) >= queue.at_a_time or promised >= min(effort.limit(rival), end, effort.patience):
            # The slowest of many trials are those of the largest circuits.
            if len(queue) <= bool(self._leader) * (queue.at_a_time // 4):
                self.rest()
                return False
            if ended := queue.next_ended():
                self._take(*ended)
            if self._leader and not self._pricing and effort.pace > 1:
                self.rest()  # The first tree will do.
            return True
        effort.turns += 1
        if effort.pace > 1:
            self._begin_one_of_many(rival)
        elif self._descending < self._descents_share() * effort.spent or (self._suits_descents and not effort.spent):
            self._descend_or_rotate(rival)
        else:
            self._begin_from_leaves(rival)
        return True

    def _begin_one_of_many(self, rival: float) -> None:
        """Cores are to spare, so the model's best trees need not wait until every trial is long enough to compile."""
        if self.effort.turns * (share := self._descents_share()) % 1 < share:
            polishes = self._leader.is_from_root and self.effort.turns % 2 == 0 and self._may_polish(rival)
            return self._trial(POLISHING if polishes else DESCENT, rival)
        steps = self.effort.compiling_steps(rival) * (1 if self._leader else LONG_TRY)
        is_near = self.seems_to_compile(4 * steps * STEP_SECONDS)
        is_due = self.effort.turns % (2 if self._leader else LONG_TRY) == 0
        if is_due and is_near and (tree := self._recipes.another_try(steps, self._queue.at_a_time // 2)):
            return self._trial(tree.recipe, rival, self._compiler.blueprint(tree.joins), steps)
        self._begin_from_leaves(rival)

    def _begin_from_leaves(self, rival: float) -> None:
        """Once each recipe has had a turn, a new best tree is polished once more."""
        recipe = self._recipes.next(bool(self._pricing and self._leader), self.effort.pace > 1)
        is_due = self._recipes.turns > len(RECIPES) and self._recipes.turns % 2 == 0
        polishes = is_due and self._leader and not self._leader.is_from_root and self._may_polish(rival)
        self._trial(POLISHING if polishes else recipe, rival)

    def descend(self, steps: int, rival: float = 0.0) -> None:
        """One trial from the root down."""
        before = self.effort.spent
        with self._spending():
            if tree := self._descents.trial(steps, self._free_memory):
                self._rotate(self._priced(tree), rival, 1 / 16)
            elif self.best:
                self._descents.forget()
        self._descending += self.effort.spent - before

    def _descend_or_rotate(self, rival: float) -> None:
        if not (self.best and self.best.blueprint.from_root and self.effort.turns % 2):
            return self.descend(self.effort.compiling_steps(rival), rival)
        before = self.effort.spent
        with self._spending():
            self._rotate(self.best, rival, 1 / 4)
        self._descending += self.effort.spent - before

    def _rotate(self, tree: Compiled, rival: float, share: float) -> None:
        """A descent keeps many nodes wide that need not be, so rotations often gain a hundredfold."""
        self._keep_if_better(tree)
        seconds = min(
            share * self.effort.worth(rival), max(self.effort.spent, 0.03) * 4 * share + tree.circuit.bytes * 1e-8
        )
        if seconds > tree.circuit.bytes * 2e-9 and 12 * tree.circuit.bytes < self._memory:
            rotated = tree.rotated(int(seconds / STEP_SECONDS), self.effort.turns)
            if len(rotated.blueprint.packed) <= MOST_PACKED_BYTES:
                self._keep_if_better(self._priced(rotated))

    def insist(self, seconds: float) -> Compiled | None:
        """`run` spreads its effort to find a good tree. This gives the most promising of each kind one long try."""
        steps = int(seconds / STEP_SECONDS)
        if self.best is None:
            with self._spending():
                self.best = self._descents.insist(int(steps * 2 * self._descents_share()), self._memory)
        # Several workers do better, each on a tree of its own.
        by_model = steps > 0 and self.effort.pace == 1 and self.seems_to_compile(4 * seconds)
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
            self._trial(self._recipes.next(False, False), 0.0)
        return self._compiler.blueprint(self.modelled[1]) if self.modelled[1] else None

    def seems_to_compile(self, seconds: float) -> bool:
        """By the model of the best tree so far, whose products are about the square of the steps of one side."""
        return self.modelled[0] / 2 < log2(seconds / STEP_SECONDS)

    @property
    def best(self) -> Compiled | None:
        return self._leader.compiled

    @best.setter
    def best(self, tree: Compiled | None) -> None:
        self._leader.compiled = tree

    @property
    def modelled(self) -> tuple[float, Joins]:
        return self._recipes.modelled

    @property
    def cores(self) -> int:
        return self._queue.cores

    @property
    def is_far_beyond_reach(self) -> bool:
        """Then even a trial can take seconds."""
        return not self._suits_descents and 2 * HOPELESS < self.modelled[0] < inf

    @property
    def modelled_seconds(self) -> float:
        """A pass over pairs by the model alone, for an answer as large as the variables allow."""
        return 2 ** min(self.modelled[0], 200) * MODELLED_BIT_SECONDS * (self._system.variables**2 + 480)

    @contextmanager
    def _spending(self) -> Iterator[None]:
        beat()
        before = self._compiler.clock
        yield
        self.effort.spent += spent_since(self._compiler, before)

    def _descents_share(self) -> float:
        if self._leader:
            return 0.9 if self._leader.is_from_root else 0.25 * self._suits_descents
        return 0.5 if self._suits_descents else 0.2 * (self.effort.spent > EQUALITY_SECONDS * (1 + 9 * self.is_design))

    def _may_polish(self, rival: float) -> bool:
        """Polishing has to go through the circuit some times."""
        is_worthy = self._leader.seconds <= 30 * rival and (
            self._has_improved or self._polishes < sqrt(self.effort.pace)
        )
        return is_worthy and self.effort.polishing_seconds(rival) > self._leader.held_bytes * POLISHING_BYTE_SECONDS

    @property
    def _has_improved(self) -> bool:
        """Since it was last polished."""
        return self._leader.seconds <= 0.97 * self._polished

    def _trial(self, recipe: Recipe, rival: float, given: Blueprint | None = None, steps: int = 0) -> None:
        beat()
        self._queue.adapt(self.effort.spent, self.for_pairs or not self._pricing)
        spreads = self._queue.at_a_time > 1
        if recipe == POLISHING:
            self._polishes = 1 if self._has_improved else self._polishes + 1
            self._polished, given = self._leader.seconds, self._leader.blueprint(self._free_memory * spreads)
        trial = Trial(
            recipe,
            self.effort.turns if recipe == DESCENT or (given and self._leader.is_from_root) else self._recipes.turns,
            given,
            self._recipes.marginals,
            self.effort.annealing_seconds(rival),
            self._recipes.compiled_below(recipe),
            steps or self.effort.compiling_steps(rival),
            self._recipes.polished_below() if recipe in RECIPES else inf,
            self.effort.polishing_seconds(rival),
            self._leader.seconds if spreads else 0.0,
            self._free_memory,
        )
        if spreads:
            return self._queue.submit(self._compiler.whole, trial, self.for_pairs)
        known = self.best if recipe == POLISHING and not self._leader.reported else None
        self._take(trial, *run_trial(self._compiler, trial, self._pricing or Pricing(), known))

    def _take(self, trial: Trial, tried: Tried, tree: Compiled | None = None) -> None:
        self.effort.spent, self._last_spent = self.effort.spent + tried.spent, tried.spent
        self._recipes.note(trial, tried)
        self.effort.vertices = tried.vertices or self.effort.vertices
        if tried.seconds < self._leader.seconds and trial.recipe in RECIPES:
            self._winner = trial.recipe
        if tree or tried.blueprint:
            self._note_price(tried.seconds)
        self._leader.take(tried, tree)
        if tree:
            self._note_marginals()

    def _note_marginals(self) -> None:
        if self.best and not self._recipes.marginals and not self.best.blueprint.from_root:
            self._recipes.adopt(tuple(self.best.circuit.marginals()))

    def _unannealed(self, start: str) -> Joins:
        return tuple(_native.Hypergraph(self._system, False, (), False, 0).find_tree(start, 0, 0.0, 0)[1])

    def _from_leaves(self, joins: Joins, steps: int, memory: int) -> Compiled | None:
        return self._compiler.compile(self._compiler.blueprint(joins), steps, memory)

    @property
    def _free_memory(self) -> int:
        return max(self._memory - self._leader.held_bytes, 0)

    def _priced(self, tree: Compiled) -> Compiled:
        return (self._pricing or Pricing()).of(tree)

    def _keep_if_better(self, tree: Compiled) -> None:
        self._note_price(tree.seconds)
        self._leader.offer(tree)

    def _note_price(self, seconds: float) -> None:
        if seconds < 0.95 * self._leader.seconds or not self._leader:
            self.effort.improved_at = self.effort.turns
