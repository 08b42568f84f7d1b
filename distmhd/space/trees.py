"""The search for a tree of the variables along which few states cross each cut.

Trees for compiling from the leaves come from annealing a model. The model is rough, so each promising tree is compiled
and priced by the states that really survive, and the recipes that do well get more turns. They share the time with the
trees of `descents`. Effort is counted in modelled seconds, never by the clock.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf, log2, sqrt

from distmhd.base.numbers import YEAR
from distmhd.kernels import _native
from distmhd.pulse import beat
from distmhd.run.policy import SMALL_SECONDS
from distmhd.space.budget import Budget
from distmhd.space.compiler import MOST_STEPS, STEP_SECONDS, Blueprint, Compiled, Compiler
from distmhd.space.component import Joins
from distmhd.space.descents import Descents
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

# Planning stops at this share of the run that it expects, and after this long in any case.
EFFORT = 0.25
MOST_SECONDS = 60.0
FIRST_LOOK_SECONDS = 1.5
# Trees improve ever more slowly, so past a run of this length the effort grows only with its square root.
LONG_RUN_SECONDS = 30.0
# Where planning has one core, the run has all. Past this many, a better plan is still worth the wait.
MOST_CORES = 4
# The model overrates Latin squares of order 5 as 2^69 products, and rightly rates pentomino tilings above 2^100.
HOPELESS = 90
# Equalities compile better from the leaves, so a descent waits until that has failed for this long, and on a design
# ten times as long.
EQUALITY_SECONDS = 1.0
# A rotated circuit has to travel to the workers.
MOST_PACKED_BYTES = 8 << 20
# On many cores, one turn in so many gives an annealed tree that many times as long to compile.
LONG_TRY = 4
# There a large circuit gains most in its first sweeps, whose steps miss the cache and hold up the end of the search.
LONGEST_POLISHING = 4.0


class TreeSearch:
    """Holds the best tree so far. Until `improve` says what a circuit is for, the first that compiles will do."""

    def __init__(self, compiler: Compiler, budget: Budget) -> None:
        system, component = compiler.system, compiler.component
        self.best: Compiled | None = None
        self.spent = 0.0
        self.for_pairs = False
        """The tree is for a pass over pairs, which workers can price."""
        self.ceiling = inf
        """No pass over pairs takes much longer than this, whatever the model says."""
        self.is_design = False
        """Symmetries take a variable to most others. The model overrates such formulas by far."""
        self._sharing = min(budget.cores, MOST_CORES)
        self._compiler, self._system, self._memory = compiler, system, budget.memory
        self._hidden, self._descents, self._descending = component.hidden, Descents(compiler), 0.0
        self._suits_descents = compiler.is_clausal or bool(component.hidden)
        self._patience, self._persist = budget.patience, budget.persist
        self._pricing: Pricing | None = None
        self._recipes = Recipes()
        self._winner: Recipe | None = None
        self._queue = TrialQueue(None if self._suits_descents else budget.planners, budget.cores)
        self._lead: Tried | None = None
        """A tree from a worker that is better than `best`, and not yet compiled here."""
        self._last_spent = self._first_spent = 0.0
        self._polished = inf
        """The price of the last tree that was given to polish. Only spare cores do that again."""
        self._turns = self._improved_at = self._insisted = self._polishes = self._build_steps = 0
        self._size = system.variables

    def run(self, rival: float, patience: float = inf) -> Compiled | None:
        """Search while that is worth it beside a method that takes `rival` seconds, for `patience` more at most.

        Where patience ends it on many cores before the first tree, trials go on until the next call or `rest`.
        """
        # Annealing says little about a design, whose first tree comes from `insist`.
        patience *= self._pace / (8 if self.is_design and not self.best else 1)
        rival, end = min(rival, YEAR), self.spent + patience
        while self._take_turn(rival, end):
            outlook = min(rival, self.ceiling, self._seconds if self._has_tree else self.modelled_seconds)
            if self.spent > FIRST_LOOK_SECONDS * self._pace and outlook >= YEAR and not self._persist():
                self._patience = 0.0
        if (lead := self._lead) and lead.blueprint:
            with self._spending():
                self._lead = None
                tree = self._compiler.compile(lead.blueprint, MOST_STEPS, self._memory)
                self.best = tree._replace(seconds=lead.seconds if self._pricing else 0.0) if tree else self.best
        return self.best

    def improve(
        self, pricing: Pricing, rival: float, patience: float = inf, for_pairs: bool = False
    ) -> Compiled | None:
        """`run`, where a tree costs the seconds that `pricing` gives for its circuit."""
        self._pricing, self.for_pairs = pricing, for_pairs
        self._polished, self._first_spent, rival = inf, self.spent, min(rival, YEAR)
        self._recipes.reprice(None, inf)
        if self.best:
            self._queue.adapt(self.spent, for_pairs)
            with self._spending():
                self.best, self._improved_at = self._priced(self.best), self._turns
                self._note_marginals()
                if self._is_from_root and self._pace == 1:
                    self._rotate(self.best, rival, 1 / 16)
                    self._descending = 0.0
            if not self._is_from_root:
                self._recipes.reprice(self._winner or self._recipes.latest, self.best.seconds)
                if self._may_polish(rival):
                    self._trial(POLISHING, rival)
        self.run(rival, patience)
        self._pricing = None  # It may refer to this search's owner, whose circuits would then stay in a cycle.
        return self.best

    def rest(self) -> None:
        self._queue.cancel()

    def _take_turn(self, rival: float, end: float) -> bool:
        """Begin a trial or take in one that is under way. False if there is no more to do."""
        if self._pace > 1 and not self._has_tree:
            if self.spent >= end:
                return False
            end = inf
        promised = self.spent + len(self._queue) * self._last_spent / 2
        if len(self._queue) >= self._at_a_time or promised >= min(self._limit(rival), end, self._patience):
            # The slowest of many trials are those of the largest circuits.
            if len(self._queue) <= self._has_tree * (self._at_a_time // 4):
                self.rest()
                return False
            if ended := self._queue.next_ended():
                self._take(*ended)
            if self._has_tree and not self._pricing and self._pace > 1:
                self.rest()  # The first tree will do.
            return True
        self._turns += 1
        if self._pace > 1:
            self._begin_one_of_many(rival)
        elif self._descending < self._descents_share() * self.spent or (self._suits_descents and not self.spent):
            self._descend_or_rotate(rival)
        else:
            self._begin_from_leaves(rival)
        return True

    def _begin_one_of_many(self, rival: float) -> None:
        """Cores are to spare, so the model's best trees need not wait until every trial is long enough to compile."""
        if self._turns * (share := self._descents_share()) % 1 < share:
            polishes = self._is_from_root and self._turns % 2 == 0 and self._may_polish(rival)
            return self._trial(POLISHING if polishes else DESCENT, rival)
        steps = self._steps_for_a_trial(rival) * (1 if self._has_tree else LONG_TRY)
        is_due = self._turns % (2 if self._has_tree else LONG_TRY) == 0
        if is_due and (tree := self._recipes.another_try(steps, self._at_a_time // 2)):
            return self._trial(tree.recipe, rival, self._compiler.blueprint(tree.joins), steps)
        self._begin_from_leaves(rival)

    def _begin_from_leaves(self, rival: float) -> None:
        """Once each recipe has had a turn, a new best tree is polished once more."""
        recipe = self._recipes.next(bool(self._pricing) and self._has_tree, self._pace > 1)
        is_due = self._recipes.turns > len(RECIPES) and self._recipes.turns % 2 == 0
        polishes = is_due and self._has_tree and not self._is_from_root and self._may_polish(rival)
        self._trial(POLISHING if polishes else recipe, rival)

    def descend(self, steps: int, rival: float = 0.0) -> None:
        """One trial from the root down."""
        before = self.spent
        with self._spending():
            if tree := self._descents.trial(steps, self._free_memory):
                self._rotate(self._priced(tree), rival, 1 / 16)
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
                self._keep_if_better(self._priced(rotated))

    def insist(self, seconds: float) -> Compiled | None:
        """`run` spreads its effort to find a good tree. This gives the most promising of each kind one long try."""
        steps = int(seconds / STEP_SECONDS)
        if self.best is None:
            with self._spending():
                self.best = self._descents.insist(int(steps * 2 * self._descents_share()), self._memory)
        # Several workers do better, each on a tree of its own.
        by_model = steps > 0 and self._pace == 1 and self.seems_to_compile(4 * seconds)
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

    def affordable(self, run: float) -> float:
        """What planning on one core may take before a run of so many core-seconds."""
        return EFFORT * max(run / self._sharing, min(run, SMALL_SECONDS))

    def seems_to_compile(self, seconds: float) -> bool:
        """By the model of the best tree so far, whose products are about the square of the steps of one side."""
        return self.modelled[0] / 2 < log2(seconds / STEP_SECONDS)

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

    @property
    def is_over(self) -> bool:
        """A step keeps about a byte, so in the end the builds fail for memory and more time would not help."""
        futile = max(8 * self._memory * STEP_SECONDS, 0.05) * self._pace
        return not self._has_tree and self.spent >= min(futile, self._patience)

    @contextmanager
    def _spending(self) -> Iterator[None]:
        beat()
        before = self._compiler.clock
        yield
        self.spent += spent_since(self._compiler, before)

    @property
    def _has_tree(self) -> bool:
        return bool(self.best or self._lead)

    @property
    def _is_from_root(self) -> bool:
        best = self._lead or self.best
        return bool(best and best.blueprint and best.blueprint.from_root)

    @property
    def _seconds(self) -> float:
        """The price of the best tree."""
        return self._lead.seconds if self._lead else self.best.seconds if self.best else inf

    @property
    def _at_a_time(self) -> int:
        return self._queue.at_a_time

    @property
    def _pace(self) -> float:
        """The more trials run at a time, the smaller a share of the whole search each gets."""
        return max(self._at_a_time / 2, 1)

    def _worth(self, rival: float) -> float:
        """How long the search may take in all, on all its cores."""
        if not self._has_tree:
            share = 1 / (10 if HOPELESS < self.modelled[0] < inf else 2)
            return 0 if self.is_over else share * self.affordable(rival) * self._pace
        stalled = self._turns - self._improved_at > min(2 + self._size // 2, 24 + self._improved_at) * self._pace
        if stalled or not self._pricing or (self._turns >= len(RECIPES) and self._seconds > 30 * rival):
            return 0
        # In a short search, starting the workers and waiting for one another takes most of one of them.
        working = self._at_a_time - 0.8 * (self._seconds < LONG_RUN_SECONDS)
        run = min(self._seconds, rival)
        run = min(run, sqrt(run * LONG_RUN_SECONDS * self.cores * self._pace / self._at_a_time))
        worth = EFFORT * working / self.cores * run if self._at_a_time > 1 else self.affordable(run)
        return min(worth, MOST_SECONDS * self._pace)

    def _limit(self, rival: float) -> float:
        """On many cores the first tree can take all that the search is worth, and is still worth polishing."""
        worth = self._worth(rival)
        return max(worth, self._first_spent + worth / 2) if worth and self._pace > 1 else worth

    def _descents_share(self) -> float:
        if self._has_tree:
            return 0.9 if self._is_from_root else 0.25 * self._suits_descents
        return 0.5 if self._suits_descents else 0.2 * (self.spent > EQUALITY_SECONDS * (1 + 9 * self.is_design))

    def _may_polish(self, rival: float) -> bool:
        """Polishing has to go through the circuit some times."""
        size = self.best.circuit.bytes if self.best else 0
        is_worthy = self._seconds <= 30 * rival and (self._has_improved or self._polishes < sqrt(self._pace))
        return is_worthy and self._polishing_seconds(rival) > size * POLISHING_BYTE_SECONDS

    @property
    def _has_improved(self) -> bool:
        """Since it was last polished."""
        return self._seconds <= 0.97 * self._polished

    def _polishing_seconds(self, rival: float) -> float:
        seconds = min(self._worth(rival) / (10 * self._pace), max(self.spent / 2 / self._pace, 0.02))
        return min(seconds, LONGEST_POLISHING if self._pace > 1 else inf) if self._pricing else 0.0

    def _trial(self, recipe: Recipe, rival: float, given: Blueprint | None = None, steps: int = 0) -> None:
        beat()
        self._queue.adapt(self.spent, self.for_pairs or not self._pricing)
        spreads = self._at_a_time > 1
        if recipe == POLISHING:
            self._polishes = 1 if self._has_improved else self._polishes + 1
            self._polished, given = self._seconds, self._best_blueprint(self._free_memory * spreads)
        spent, worth = self.spent / self._pace, self._worth(rival) / self._pace
        trial = Trial(
            recipe,
            self._turns if recipe == DESCENT or (given and self._is_from_root) else self._recipes.turns,
            given,
            self._recipes.marginals,
            min(spent / 8, worth / 12),
            self._recipes.compiled_below(recipe),
            steps or self._steps_for_a_trial(rival),
            self._recipes.polished_below() if recipe in RECIPES else inf,
            self._polishing_seconds(rival),
            self._seconds if spreads else 0.0,
            self._free_memory,
        )
        if spreads:
            return self._queue.submit(self._compiler.whole, trial, self.for_pairs)
        known = self.best if recipe == POLISHING and not self._lead else None
        self._take(trial, *run_trial(self._compiler, trial, self._pricing or Pricing(), known))

    def _best_blueprint(self, memory: int) -> Blueprint | None:
        if self._lead:
            return self._lead.blueprint
        return self.best.to_send(memory) if self.best else None

    def _take(self, trial: Trial, tried: Tried, tree: Compiled | None = None) -> None:
        self.spent, self._last_spent = self.spent + tried.spent, tried.spent
        self._recipes.note(trial, tried)
        self._size = tried.vertices or self._size
        if tried.seconds < self._seconds:
            self._build_steps = tried.build_steps or self._build_steps
            self._winner = trial.recipe if trial.recipe in RECIPES else self._winner
        if tree:
            self._keep_if_better(tree)
            self._note_marginals()
        elif tried.blueprint and tried.seconds < self._seconds:
            self._improved_at = self._turns if tried.seconds < 0.95 * self._seconds else self._improved_at
            self._lead = tried

    def _note_marginals(self) -> None:
        if self.best and not self._recipes.marginals and not self.best.blueprint.from_root:
            self._recipes.adopt(tuple(self.best.circuit.marginals()))

    def _unannealed(self, start: str) -> Joins:
        return tuple(_native.Hypergraph(self._system, False, (), False, 0).find_tree(start, 0, 0.0, 0)[1])

    def _from_leaves(self, joins: Joins, steps: int, memory: int) -> Compiled | None:
        return self._compiler.compile(self._compiler.blueprint(joins), steps, memory)

    def _steps_for_a_trial(self, rival: float) -> int:
        if self._has_tree:
            built = (self.best.circuit.build_steps if self.best and not self._lead else 0) or self._build_steps
            seconds = 3 * built * STEP_SECONDS + min(self._seconds, YEAR) / 50 / max(self.cores, 2)
            if self._pace > 1:  # The end of the search waits for the slowest trial.
                left = (self._limit(rival) - self.spent) / self._at_a_time
                seconds = min(seconds, max(left, 1.25 * built * STEP_SECONDS))
            return int(seconds / STEP_SECONDS) + 100 * self._size
        seconds = max(self.spent / 2 / self._pace, min(self._worth(rival), 0.06))
        return int(seconds / STEP_SECONDS) + 2000 * self._system.variables

    @property
    def _free_memory(self) -> int:
        return max(self._memory - (self.best.circuit.bytes if self.best else 0), 0)

    def _priced(self, tree: Compiled) -> Compiled:
        return (self._pricing or Pricing()).of(tree)

    def _keep_if_better(self, tree: Compiled) -> None:
        if tree.seconds < 0.95 * self._seconds or not self._has_tree:
            self._improved_at = self._turns
        if tree.seconds < self._seconds or not self._has_tree:
            self.best, self._lead = tree, None
