"""How long the search for a tree may take, and each trial of it. Seconds are modelled, and add up over the cores."""

from math import inf, sqrt

from distmhd.base.numbers import YEAR
from distmhd.run.policy import SMALL_SECONDS
from distmhd.space.budget import Budget
from distmhd.space.compiler import STEP_SECONDS
from distmhd.space.leader import Leader
from distmhd.space.recipes import RECIPES, Recipes
from distmhd.space.trial_queue import TrialQueue

# Planning stops at this share of the run that it expects, and after this long in any case.
SHARE = 0.25
MOST_SECONDS = 60.0
# Trees improve ever more slowly, so past a run of this length the effort grows only with its square root.
LONG_RUN_SECONDS = 30.0
# Where planning has one core, the run has all. Past this many, a better plan is still worth the wait.
MOST_CORES = 4
# The model overrates Latin squares of order 5 as 2^69 products, and rightly rates pentomino tilings above 2^100.
HOPELESS = 90
# On many cores. A large circuit gains most in its first sweeps, which miss the cache and hold up the end of the search.
LONGEST_POLISHING = 4.0


class Effort:
    """`rival` is the time of the best other method."""

    def __init__(self, budget: Budget, variables: int, leader: Leader, recipes: Recipes, queue: TrialQueue) -> None:
        self.spent = 0.0
        self.patience = budget.patience
        self.priced_from: float | None = None
        """What had been spent when trees got a price. Without one, the first will do."""
        self.turns = self.improved_at = 0
        self.vertices = self._variables = variables
        self._sharing, self._memory = min(budget.cores, MOST_CORES), budget.memory
        self._leader, self._recipes, self._queue = leader, recipes, queue

    @property
    def pace(self) -> float:
        """The more trials run at a time, the smaller a share of the whole search each gets."""
        return max(self._queue.at_a_time / 2, 1)

    @property
    def is_over(self) -> bool:
        """A step keeps about a byte, so in the end the builds fail for memory and more time would not help."""
        futile = max(8 * self._memory * STEP_SECONDS, 0.05) * self.pace
        return not self._leader and self.spent >= min(futile, self.patience)

    def affordable(self, run: float) -> float:
        """What planning on one core may take before a run of so many core-seconds."""
        return SHARE * max(run / self._sharing, min(run, SMALL_SECONDS))

    def worth(self, rival: float) -> float:
        """How long the search may take in all."""
        if not self._leader:
            share = 1 / (10 if HOPELESS < self._recipes.modelled[0] < inf else 2)
            return 0 if self.is_over else share * self.affordable(rival) * self.pace
        price, cores, at_a_time = self._leader.seconds, self._queue.cores, self._queue.at_a_time
        stalled = self.turns - self.improved_at > min(2 + self.vertices // 2, 24 + self.improved_at) * self.pace
        if stalled or self.priced_from is None or (self.turns >= len(RECIPES) and price > 30 * rival):
            return 0
        # In a short search, starting the workers and waiting for one another takes most of one of them.
        working = at_a_time - 0.8 * (price < LONG_RUN_SECONDS)
        run = min(price, rival)
        run = min(run, sqrt(run * LONG_RUN_SECONDS * cores * self.pace / at_a_time))
        worth = SHARE * working / cores * run if at_a_time > 1 else self.affordable(run)
        return min(worth, MOST_SECONDS * self.pace)

    def limit(self, rival: float) -> float:
        """On many cores the first tree can take all that the search is worth, and is still worth improving."""
        worth = self.worth(rival)
        return max(worth, (self.priced_from or 0.0) + worth / 2) if worth and self.pace > 1 else worth

    def annealing_seconds(self, rival: float) -> float:
        return min(self.spent / self.pace / 8, self.worth(rival) / self.pace / 12)

    def compiling_steps(self, rival: float) -> int:
        if not self._leader:
            seconds = max(self.spent / 2 / self.pace, min(self.worth(rival), 0.06))
            return int(seconds / STEP_SECONDS) + 2000 * self._variables
        built = self._leader.build_steps
        seconds = 3 * built * STEP_SECONDS + min(self._leader.seconds, YEAR) / 50 / max(self._queue.cores, 2)
        if self.pace > 1:  # The end of the search waits for its trials.
            left = (self.limit(rival) - self.spent) / self._queue.at_a_time
            seconds = min(seconds, max(left, 1.25 * built * STEP_SECONDS))
        return int(seconds / STEP_SECONDS) + 100 * self.vertices

    def polishing_seconds(self, rival: float) -> float:
        seconds = min(self.worth(rival) / (10 * self.pace), max(self.spent / 2 / self.pace, 0.02))
        return 0.0 if self.priced_from is None else min(seconds, LONGEST_POLISHING if self.pace > 1 else inf)
