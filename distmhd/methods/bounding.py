"""The bounding method: list or count the solutions within a limit on cost by branch and bound, cut into cubes."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from distmhd.methods.listing import COMPARING
from distmhd.model import Subproblem
from distmhd.model.polynomial import trimmed
from distmhd.pulse import unmeasured
from distmhd.space import Component, Space, listing, literals_of
from distmhd.tasks import cutting
from distmhd.tasks.task import Cut, Outcome, Quote, Task, polynomial_outcome, require, require_component


class Bounding(NamedTuple):
    """The problem's last row is the limit. If it `lists`, comparing follows as after a Listing."""

    lists: bool

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        from distmhd.space.bounding import BranchAndBound

        search = BranchAndBound(Component.of(task.problem))

        def branch(parent: Task) -> list[Task] | None:
            if not (x := search.choice(literals_of(parent.problem.s1))):
                return None
            cubes = (replace(parent.problem, s1={**parent.problem.s1, x: value}) for value in (0, 1))
            return [Task(cube, self, parent.seconds / 2, parent.memory // 2) for cube in cubes]

        return cutting.expand(task, wanted, branch)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        from distmhd.space.bounding import BranchAndBound

        search = BranchAndBound(component := Component.of(problem), self.lists)
        most = listing.fitting_solutions(component, memory) if self.lists else inf
        with unmeasured():
            if not search.run(inf, most, literals_of(problem.s1)):
                raise MemoryError("the solutions do not fit")
        if self.lists:
            return Outcome({"leaves": 1}, solutions=bytes(search.listed))
        return polynomial_outcome(problem, trimmed([search.count]))

    def check(self, problem: Subproblem) -> None:
        require_component(problem)
        require(bool(problem.phi1) and not problem.s2, "branch and bound takes a cost row, and no second side")


def price(space: Space, rival: float) -> Quote | None:
    solutions = min(space.bounding_size().solutions, 1e18)
    if space.component.hidden or not space.needs_bounding:
        return None
    memory = min(listing.listed_bytes(space.component, solutions), space.budget.memory)
    return Quote(space.listing_seconds(COMPARING), memory, lambda: Bounding(True), int(solutions))
