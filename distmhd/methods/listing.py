"""The listing method: list the solutions, and then compare every two of them."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.model import Subproblem
from distmhd.model.polynomial import multiply, trimmed
from distmhd.space import Component, Space, Use, listing, literals_of
from distmhd.tasks import circuits, cutting
from distmhd.tasks.task import Cut, Outcome, Plan, Quote, Task, polynomial_outcome, require, require_component

COMPARING = Use(compares_pairs=True, longest=0.1)
"""A search that is this short is done while planning."""


class Listing(NamedTuple):
    """List the solutions of the first side. Comparing them follows when all are known."""

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.expand(task, wanted, branch_as_search)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        component = Component.of(problem)
        search = _native.Search(component.system().assuming(literals_of(problem.s1)))
        solutions = search.list(circuits.NO_LIMIT, listing.fitting_solutions(component, memory))
        if solutions is None:
            raise MemoryError("the solutions do not fit")
        return Outcome({"leaves": 1}, solutions=solutions)

    def check(self, problem: Subproblem) -> None:
        require_component(problem)
        require(not problem.s2, "listing takes no second side")


class Pairs(NamedTuple):
    """Compare listed solutions, which stand for the two sides. With no `listed2`, the sides are equal."""

    listed1: bytes
    listed2: bytes | None

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.expand(task, wanted, _halve)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        listed2 = self.listed1 if self.listed2 is None else self.listed2
        counts = _native.distance_histogram(self.listed1, listed2, Component.of(problem).distances)
        return polynomial_outcome(problem, trimmed(counts))

    def check(self, problem: Subproblem) -> None:
        require_component(problem, whole=True)


def price(space: Space, rival: float) -> Quote | None:
    def plan() -> Plan:
        if space.compiled:
            space.try_listing(inf, inf)
        return Listing() if space.listed is None else Pairs(space.listed, None)

    if space.needs_bounding or (space.component.hidden and not space.is_explicit):
        return None
    solutions = space.listing_size().solutions
    memory = min(listing.listed_bytes(space.component, solutions), space.budget.memory)
    return Quote(space.listing_seconds(COMPARING), memory, plan, int(min(solutions, 1e18)))


def comparison(component: Component, listed: bytes) -> Task:
    """What follows the last task of a Listing."""
    solutions = len(listed) // component.solution_bytes
    seconds, memory = listing.comparing_seconds(component, solutions), listing.listed_bytes(component, solutions)
    return Task(component.subproblem(), Pairs(listed, None), seconds, memory)


def branch_as_search(task: Task) -> list[Task] | None:
    problem = task.problem
    system = Component.of(problem).system().assuming(literals_of(problem.s1))
    literal = _native.Search(system).first_choice()
    if not literal:
        return None
    effort = min(max(task.seconds / 400, 2e-5), 0.02)
    sizes = [
        listing.estimate_listing(_native.Search(system.assuming([x])), effort).seconds for x in (-literal, literal)
    ]
    shares = [(size + 0.02 * sum(sizes)) / (1.04 * sum(sizes)) for size in sizes]
    return [
        Task(replace(problem, s1={**problem.s1, abs(x): int(x > 0)}), task.plan, task.seconds * share, task.memory // 2)
        for x, share in zip((-literal, literal), shares, strict=True)
    ]


def _halve(task: Task) -> list[Task] | None:
    assert isinstance(task.plan, Pairs)
    size = Component.of(task.problem).solution_bytes
    longer, shorter = task.plan
    if shorter is not None and len(shorter) > len(longer):
        longer, shorter = shorter, longer
    middle = len(longer) // size // 2 * size
    if not middle:
        return None
    low, high = longer[:middle], longer[middle:]
    if shorter is not None:
        return [
            Task(task.problem, Pairs(half, shorter), task.seconds / 2, task.memory * 3 // 4) for half in (low, high)
        ]
    doubled = replace(task.problem, p_main=multiply(task.problem.p_main, (2,)))
    within = [Task(task.problem, Pairs(half, None), task.seconds / 4, task.memory // 2) for half in (low, high)]
    return [Task(doubled, Pairs(low, high), task.seconds / 2, task.memory * 3 // 4), *within]
