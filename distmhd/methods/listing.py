"""The listing method: list the solutions, and then compare every two of them.

Under symmetry, the search finds at least one solution of each orbit, and one of each is compared with all solutions.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.model import ZERO, Subproblem
from distmhd.model.polynomial import add, multiply, trimmed
from distmhd.space import Component, Space, Use, listing, literals_of
from distmhd.space.symmetry import Symmetries, orbit_of
from distmhd.tasks import circuits, cutting
from distmhd.tasks.task import Cut, Outcome, Plan, Quote, Task, polynomial_outcome, require, require_component

COMPARING = Use(compares_pairs=True, by_symmetry=True, longest=0.1)
"""A search that is this short is done while planning."""


class Listing(NamedTuple):
    """List the solutions of the first side. Comparing them follows when all are known."""

    symmetries: Symmetries = ()
    """They keep the assignment too. Some solutions are then left out, but never a whole orbit."""

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.expand(task, wanted, branch_as_search)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        component, shared = Component.of(problem), literals_of(problem.s1)
        system, found = component.system(), bytearray()
        while True:
            search = _native.Search(system.assuming(shared))
            if literal := search.first_choice() if self.symmetries else 0:
                search = _native.Search(system.assuming([*shared, literal]))
            room = listing.fitting_solutions(component, memory) - len(found) // component.solution_bytes
            if (solutions := search.list(circuits.NO_LIMIT, room)) is None:
                raise MemoryError("the solutions do not fit")
            found += solutions
            if not literal:
                return Outcome({"leaves": 1}, solutions=bytes(found))
            shared += orbit_of(-literal, self.symmetries)

    def check(self, problem: Subproblem) -> None:
        require_component(problem)
        require(not problem.s2, "listing takes no second side")
        for images in self.symmetries:
            require(sorted(images) == list(range(len(problem.p))), "a symmetry is no permutation of the variables")
            require(problem.s1 == {images[x - 1] + 1: v for x, v in problem.s1.items()}, "a symmetry moves the cube")


class Pairs(NamedTuple):
    """Compare listed solutions, which stand for the two sides. With no `listed2`, the sides are equal."""

    listed1: bytes
    listed2: bytes | None
    orbits: tuple[tuple[int, int], ...] = ()
    """`listed1` has its solutions orbit by orbit: for each size in turn, so many. With none, each is its own."""

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.expand(task, wanted, _halve)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        value, waiting = ZERO, [Task(problem, self, 0, 0)]
        while waiting:
            part, plan, *_ = task = waiting.pop()
            assert isinstance(plan, Pairs)
            if len(plan.orbits) > 1:
                waiting += _halve(task) or ()
                continue
            listed2, size = plan.listed1 if plan.listed2 is None else plan.listed2, max(dict(plan.orbits), default=1)
            counts = _native.distance_histogram(plan.listed1, listed2, Component.of(part).distances, size)
            value = add(value, polynomial_outcome(part, trimmed(counts)).polynomial)
        return Outcome({"leaves": 1}, value)

    def check(self, problem: Subproblem) -> None:
        require_component(problem, whole=True)
        require(all(size > 0 and number > 0 for size, number in self.orbits), "an orbit is empty")
        listed = sum(size * number for size, number in self.orbits) * Component.of(problem).solution_bytes
        require(not self.orbits or listed == len(self.listed1), "the orbits do not fit the solutions")


def price(space: Space, rival: float) -> Quote | None:
    def plan() -> Plan:
        if space.compiled:
            space.try_listing(inf, inf)
        if space.listed is None:
            return Listing(symmetries)
        return all_pairs(space.listed, symmetries, len(space.listed)) or Pairs(space.listed, None)

    if space.needs_bounding or (space.component.hidden and not space.is_explicit):
        return None
    solutions, seconds = space.listing_size().solutions, space.listing_seconds(COMPARING)
    symmetries = space.symmetries or ()
    memory = min(listing.listed_bytes(space.component, solutions), space.budget.memory)
    return Quote(seconds, memory, plan, int(min(solutions, 1e18)))


def all_pairs(listed: bytes, symmetries: Symmetries, most: int) -> Pairs | None:
    """Of the listed solutions and their images. None if the images are more than `most`."""
    if not symmetries:
        return Pairs(listed, None)
    whole = _native.whole_orbits(listed, symmetries, most)
    return None if whole is None else Pairs(whole[0], None, tuple(whole[1]))


def comparison(component: Component, pairs: Pairs) -> Task:
    """What follows the last task of a Listing."""
    solutions = len(pairs.listed1) // component.solution_bytes
    share = sum(number for _, number in pairs.orbits) / solutions if pairs.orbits else 1
    seconds, memory = listing.comparing_seconds(component, solutions), listing.listed_bytes(component, solutions)
    return Task(component.subproblem(), pairs, seconds * share, memory)


def branch_as_search(task: Task) -> list[Task] | None:
    """Under symmetry, either the literal is true, or it is false with all its images: orbital branching."""
    problem, symmetries = task.problem, task.plan.symmetries if isinstance(task.plan, Listing) else ()
    system = Component.of(problem).system().assuming(literals_of(problem.s1))
    literal = _native.Search(system).first_choice()
    if not literal:
        return None
    cubes, plans = (orbit_of(-literal, symmetries), [literal]), (task.plan, Listing() if symmetries else task.plan)
    effort = min(max(task.seconds / 400, 2e-5), 0.02)
    sizes = [listing.estimate_listing(_native.Search(system.assuming(cube)), effort).seconds for cube in cubes]
    sizes[0] /= 2 if symmetries else 1
    shares = [(size + 0.02 * sum(sizes)) / (1.04 * sum(sizes)) for size in sizes]
    problems = [replace(problem, s1={**problem.s1, **{abs(x): int(x > 0) for x in cube}}) for cube in cubes]
    return [
        Task(part, plan, task.seconds * share, task.memory // 2)
        for part, plan, share in zip(problems, plans, shares, strict=True)
    ]


def _halve(task: Task) -> list[Task] | None:
    """Orbits of different sizes part first."""
    problem, plan, seconds, memory = task
    assert isinstance(plan, Pairs)
    width, (listed1, listed2, orbits) = Component.of(problem).solution_bytes, plan
    (size, number), *others = orbits or [(1, len(listed1) // width)]
    if listed2 is not None and not others and len(listed2) > max(len(listed1), width):
        middle = len(listed2) // width // 2 * width
        halves = listed2[:middle], listed2[middle:]
        return [Task(problem, plan._replace(listed2=half), seconds / 2, memory * 3 // 4) for half in halves]
    if not (taken := number if others else number // 2):
        return None
    middle = taken * size * width
    low = Pairs(listed1[:middle], listed2, ((size, taken),))
    high = Pairs(listed1[middle:], listed2, tuple(others or [(size, number - taken)]))
    share = middle / len(listed1)
    if listed2 is not None:
        return [Task(problem, half, seconds * s, memory * 3 // 4) for half, s in ((low, share), (high, 1 - share))]
    doubled = replace(problem, p_main=multiply(problem.p_main, (2,)))
    # The larger orbits have fewer solutions that stand for them.
    across = Task(doubled, high._replace(listed2=low.listed1), seconds * 2 * share * (1 - share), memory * 3 // 4)
    return [
        across,
        *(Task(problem, half, seconds * s * s, memory // 2) for half, s in ((low, share), (high, 1 - share))),
    ]
