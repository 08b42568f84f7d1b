"""The wide method: where not even one side fits the memory, branch until it does, and then pass over pairs."""

from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.model import Subproblem
from distmhd.space import Component, Joins, Space, literals_of
from distmhd.space.trees import most_crossing_variable
from distmhd.tasks import circuits, cutting, slices
from distmhd.tasks.encoding import Encoding
from distmhd.tasks.slices import Grid
from distmhd.tasks.task import Cut, Outcome, Quote, Task, polynomial_outcome, require_component, verify


class Wide(NamedTuple):
    joins: Joins

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.expand(task, wanted._replace(memory=task.memory), self._branch)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        """No count of the whole is known, so the task has its own encoding, and checks itself."""
        component = Component.of(problem)
        system = component.system()
        first = second = circuits.compile_within(system.assuming(literals_of(problem.s1)), self.joins, memory)
        if problem.s1 != problem.s2:
            second = circuits.compile_within(system.assuming(literals_of(problem.s2)), self.joins, memory - first.bytes)
        count1, count2 = first.count(), second.count()
        encoding = Encoding.covering(count1 * count2, sum(component.distances), even=False)
        if not encoding.fits:
            raise MemoryError("the polynomial does not fit the lanes")
        grid = slices.fitting_grid(Grid.of(first, second), len(self.joins), encoding.blocks, memory)
        terms = _native.evaluate_pairs(*grid.circuits(), component.distances, encoding.whole())
        value = encoding.decode([sum(lane) for lane in zip(*terms, strict=True)])
        total_distance = component.total_distance(count1, first.true_counts(), count2, second.true_counts())
        verify(value, count1 * count2, total_distance)
        return polynomial_outcome(problem, value)

    def check(self, problem: Subproblem) -> None:
        require_component(problem)

    def _branch(self, task: Task) -> list[Task] | None:
        problem = task.problem
        component, side = Component.of(problem), int(len(problem.s2) < len(problem.s1))
        x = most_crossing_variable(component, self.joins, (problem.s1, problem.s2)[side].keys())
        if x is None:
            return None
        system = component.system()
        children = [
            child
            for child in cutting.branch(problem, x, side)
            if all(_native.Search(system.assuming(literals_of(s))).list(0, 0) != b"" for s in (child.s1, child.s2))
        ]
        return [task._replace(problem=child, seconds=task.seconds / len(children)) for child in children]


def price(space: Space, rival: float) -> Quote | None:
    joins = space.trees.modelled[1]
    if space.is_counted or not joins:
        return None
    return Quote(space.trees.modelled_seconds, space.budget.memory, lambda: Wide(joins))
