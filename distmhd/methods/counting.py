"""The number of solutions as tasks: one side alone, cut into cubes. Its outcome is a polynomial of degree 0."""

from dataclasses import replace
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.methods.bounding import Bounding
from distmhd.methods.listing import branch_as_search
from distmhd.model import Subproblem
from distmhd.model.polynomial import trimmed
from distmhd.pulse import unmeasured
from distmhd.space import Budget, Component, Space, Use, literals_of
from distmhd.space.simplify import split
from distmhd.space.whole import count_solutions
from distmhd.tasks import circuits, cutting
from distmhd.tasks.task import Cut, Outcome, Task, polynomial_outcome, require, require_component

COUNTING = Use(counts_only=True, longest=0.1)
"""A search that is this short is done while planning."""
LONGEST_SEARCH = 300
"""Backtracking is taken if it should end within this many times what compiling has been tried for."""
CUBE_SHARE = 0.6
"""The part of its parent's time that a cube is expected to take, since the two repeat some of each other's work."""


class Counting(NamedTuple):
    order: tuple[int, ...]
    """The variables to branch on, after which a cube is simplified and counted in any way. With none, it backtracks."""
    hidden: tuple[int, ...]
    cost_rows: int = 0

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.expand(task, wanted, self._branch if self.order else branch_as_search)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        component, cube = (
            Component.of(problem)._replace(hidden=self.hidden, cost_rows=self.cost_rows),
            literals_of(problem.s1),
        )
        if self.order:
            true = len(component.distances) + 1
            with unmeasured():
                count, _ = count_solutions(split(component, [(literal, true) for literal in cube]), Budget(memory))
        else:
            count = _native.Search(component.system().assuming(cube)).count(circuits.NO_LIMIT) or 0
        return polynomial_outcome(problem, trimmed([count]))

    def check(self, problem: Subproblem) -> None:
        require_component(problem)
        require(not problem.s2, "a count takes no second side")
        require({*self.order, *self.hidden}.issubset(problem.V), "a variable is out of range")
        require(set(self.hidden).isdisjoint([*self.order, *problem.s1]), "a cube has a hidden variable")
        require(bool(self.order) or not self.hidden, "backtracking takes no projection")

    def _branch(self, task: Task) -> list[Task] | None:
        """On the first variable for which propagation leaves both values."""
        system, fixed = Component.of(task.problem).system(), dict(task.problem.s1)
        for x in (x for x in self.order if x not in fixed):
            cubes = [{**fixed, x: value} for value in (0, 1)]
            cubes = [cube for cube in cubes if _native.Search(system.assuming(literals_of(cube))).count(0) != 0]
            if len(cubes) != 1:
                return [
                    task._replace(problem=replace(task.problem, s1=c), seconds=task.seconds * CUBE_SHARE) for c in cubes
                ]
            fixed = cubes[0]
        return None


def task_for(space: Space, patience: float) -> Task | None:
    """None if the space is counted within about `patience` seconds. Cubes repeat work, so that comes first."""
    space.survey(COUNTING, patience / 4)
    if space.is_counted:
        return None
    component, searching = space.component, space.listing_size().seconds
    if space.needs_bounding:
        searching = min(space.bounding_size().seconds, 1e30) if patience else 1.0
    if not component.hidden and searching < LONGEST_SEARCH * max(space.trees.effort.spent, patience / 4, 1.0):
        return Task(component.subproblem(), Bounding(False) if space.needs_bounding else Counting((), ()), searching, 0)
    if not (order := tuple(space.branching_order())):
        space.survey_to_the_end(COUNTING)
        return None
    return Task(
        component.subproblem(),
        Counting(order, component.hidden, component.cost_rows),
        8 * max(space.trees.effort.spent, 0.1),
        0,
    )
