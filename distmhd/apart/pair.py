"""The farthest pair of one component: a pair from below and a bound from above, until they meet."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from distmhd.apart import packing, relaxation
from distmhd.kernels import _native
from distmhd.methods.farthest import Farthest, pass_cost
from distmhd.pulse import beat
from distmhd.run.settings import Settings
from distmhd.space import cpsat, multipliers
from distmhd.space.space import Space, Use, efforts
from distmhd.space.trees import TreeSearch
from distmhd.space.trials import Pricing
from distmhd.tasks import circuits

if TYPE_CHECKING:
    from distmhd.run.scheduler import RunStats

MULTIPLIER_STEPS = 60
RELAXATION_EFFORT = 0.1
"""The linear relaxation waits for this turn, since loading its solver takes about as long."""
SHORT_PASS_SECONDS = 0.03
"""A pass this short is quicker than the bounds that would shorten it."""
LONG_PASS_SECONDS = 0.5
"""A pass this long is worth a better tree, and workers."""
RIVALLED_PASS_SECONDS = 10.0
"""Before a pass this long, CP-SAT gets a quarter of its time."""


class _SettledError(Exception):
    """A task has found a pair that is far enough or meets the bound, so the other tasks are not needed."""


def _pass_seconds(circuit: _native.Circuit) -> float:
    return pass_cost(circuit, circuit)[0] if circuit.satisfiable else 0.0


class PairSearch:
    """No two solutions are more than `upper` apart, and those of `pair` are `lower` apart."""

    def __init__(self, space: Space, settings: Settings) -> None:
        self.space, self.component, self._settings = space, space.component, settings
        self.pair = space.solution, space.solution
        self.lower, self.upper = 0, sum(space.component.distances)
        self.step = 1
        """Every distance is a multiple of this."""
        self.needed, self.enough = 0, self.upper
        """A pair nearer than `needed` is of no use to the caller, and one that is `enough` apart will do."""
        self.methods: set[str] = set()
        self.runs: list[RunStats] = []

    @property
    def wanted(self) -> range:
        """The distances that are still in question."""
        if self.lower >= self.enough:
            return range(0)
        return range(-(-max(self.lower + 1, self.needed) // self.step) * self.step, self.upper + 1, self.step)

    def offer(self, first: int, second: int) -> None:
        if (distance := self.component.distance(first, second)) > self.lower:
            self.pair, self.lower = (first, second), distance

    def limit(self, upper: int) -> None:
        """Take note that no pair, but for the known one, is more than `upper` apart."""
        self.upper = max(self.lower, min(self.upper, upper) // self.step * self.step)

    def turns(self) -> Iterator[float]:
        """Works in ever longer turns, and yields before each a guess of its seconds. Resume only while `wanted`."""
        space = self.space
        if space.listed is not None:
            return self._compare_listed()
        if not space.compiled:
            self.step = 1 + packing.distances_are_even(self.component)
            self.limit(packing.total_distance_bound(self.component, 2))
        relaxed = False
        for effort in efforts():
            if space.compiled:
                break
            yield effort
            self._respond_by_search(effort)
            if not relaxed and effort >= RELAXATION_EFFORT * (3 if space.trees.seems_to_compile(8 * effort) else 1):
                yield effort
                relaxed = True
                self.limit(relaxation.total_distance_bound(self.component, 2))
            yield effort
            if not space.take_turn(effort, Use(compares_pairs=True)) and space.needs_cp_sat(effort):
                yield 10 * effort
                self._ask_cp_sat(10 * effort)
            if space.listed is not None:
                return self._compare_listed()
        yield from self._descend()

    def _compare_listed(self) -> None:
        self.methods.add("listing")
        listed, enough = self.space.listed, min(self.enough, self.upper)
        assert listed is not None
        distance, first, second = _native.farthest_listed(listed, listed, self.component.distances, enough)
        self.offer(self.space.listed_at(first), self.space.listed_at(second))
        if distance < enough:
            self.limit(distance)

    def _away_from(self, solution: int) -> list[int]:
        values = self.component.values(solution)
        return [-d if value else d for d, value in zip(self.component.distances, values, strict=True)]

    def _respond_by_search(self, effort: float) -> None:
        """A walk on which each solution leans away from the one before."""
        self.methods.add("search")
        solution = self.pair[1]
        seconds = max(1e-4, 2e-6 * len(self.component.distances))
        while self.wanted and effort > 0:
            beat()
            effort -= 4 * seconds
            if (answer := self.space.respond(self._away_from(solution), seconds)) is None:
                seconds *= 2
            else:
                self.offer(solution, answer)
                solution = answer
                if (answer := self.space.leaning.avoid([solution], self._away_from(solution), seconds)) is not None:
                    self.offer(solution, answer)

    def _respond_exactly(self, solution: int) -> None:
        """Replace each of two solutions by the farthest from the other, while that helps."""
        reached = -1
        while self.wanted:
            _, answer = self.space.best(self._away_from(solution))
            if (distance := self.component.distance(solution, answer)) <= reached:
                return
            self.offer(solution, answer)
            solution, reached = answer, distance

    def _ask_cp_sat(self, seconds: float) -> None:
        self.methods.add("cp-sat")
        wanted = self.wanted
        wanted = wanted[: len(range(wanted.start, self.enough, self.step)) + 1]
        bound = cpsat.spread(self.component, 2, wanted, self.space.budget.threads, seconds, lambda p: self.offer(*p))
        if bound is not None:
            self.limit(bound)

    def _descend(self) -> Iterator[float]:
        """Try each distance from the bound downwards. The nearer to the bound, the less of the circuit can reach it."""
        assert self.space.compiled
        self.methods.add("tree")
        circuit = self.space.compiled.circuit
        if self.space.is_even:
            self.step = 2
            self.limit(self.upper)
        bound = multipliers.Bound([0] * len(self.component.distances), multipliers.SCALE * self.upper, 0)
        if _pass_seconds(circuit) > SHORT_PASS_SECONDS * (1 + len(bound.gains) / 1000):
            self._respond_exactly(self.pair[1])
            yield 0.0
            bound = multipliers.tighten(self.space, MULTIPLIER_STEPS, self.wanted.start - 1)
            self.limit(bound.distance)
            self._respond_exactly(circuit.best(bound.gains)[1])
        while True:
            yield 0.0
            target = self.wanted[0]
            if (seconds := self._seconds_to_reach(bound, target)) > SHORT_PASS_SECONDS and any(bound.gains):
                top = self._seconds_to_reach(bound, self.wanted[-1])
                if 2 * top < seconds:
                    target, seconds = self.wanted[-1], top
            yield seconds
            if seconds > LONG_PASS_SECONDS:
                seconds = self._improve_tree(bound, target, seconds)
            if seconds > RIVALLED_PASS_SECONDS:
                self._ask_cp_sat(seconds / 4 / self._settings.room().cores)
                yield seconds
            if target in self.wanted:
                self._pass(bound, target)
                if self.lower < self.enough:
                    self.limit(target - 1)

    def _seconds_to_reach(self, bound: multipliers.Bound, target: int) -> float:
        assert self.space.compiled
        return _pass_seconds(self.space.compiled.circuit.gaining_at_least(bound.gains, bound.least_gain(target)))

    def _improve_tree(self, bound: multipliers.Bound, target: int, seconds: float) -> float:
        def price(circuit: _native.Circuit) -> float:
            return _pass_seconds(circuit.gaining_at_least(bound.gains, bound.least_gain(target)))

        trees = TreeSearch(self.space.compiler, self.space.budget._replace(memory=self.space.budget.memory // 2))
        better = trees.improve(Pricing(price), seconds, patience=20.0)
        if better is None or better.seconds >= seconds:
            return seconds
        self.space.trees.best = better
        return better.seconds

    def _pass(self, bound: multipliers.Bound, target: int) -> None:
        """If any pair is `target` apart, this offers a farthest pair of all or one that is far enough."""
        assert self.space.compiled
        tree, settings, least_gain = self.space.compiled, self._settings, bound.least_gain(target)
        kept = tree.circuit.gaining_at_least(bound.gains, least_gain)
        if not kept.satisfiable:
            return
        seconds, memory = pass_cost(kept, kept)
        if memory <= self.space.budget.memory and not settings.tasks and seconds <= LONG_PASS_SECONDS:
            return self.offer(*_native.farthest_pair(kept, kept, self.component.distances)[1:])

        from distmhd.methods.task_work import FarthestWork

        def offer(first: int, second: int) -> None:
            self.offer(first, second)
            if not self.wanted and not settings.tasks:
                raise _SettledError

        plan = Farthest(circuits.keep(self.space, tree), tuple(bound.gains), least_gain)
        with suppress(_SettledError):
            if task := plan.task_for(self.component.subproblem()):
                self.runs.append(FarthestWork(task, offer).run(settings))
