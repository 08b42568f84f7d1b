"""The listing method: list the solutions, and then compare every two of them.

Under symmetry, the search finds at least one solution of each orbit, and one of each is compared with all solutions.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from distmhd import pulse
from distmhd.kernels import _native
from distmhd.model import ZERO, Subproblem
from distmhd.model.polynomial import add, multiply, trimmed
from distmhd.space import Component, Space, Use, listing, literals_of
from distmhd.space.symmetry import Symmetries, orbit_of
from distmhd.tasks import circuits, cutting
from distmhd.tasks.task import Cut, Outcome, Plan, Quote, Task, polynomial_outcome, require, require_component

COMPARING = Use(compares_pairs=True, by_symmetry=True, longest=0.1)
"""A search that is this short is done while planning."""
FIRST_BRANCH_SHARE = 0.25
"""A guess, for the display of progress."""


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
            with pulse.step(FIRST_BRANCH_SHARE if literal else 1):
                solutions = search.list(circuits.NO_LIMIT, room)
            if solutions is None:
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
    """Compare listed solutions, which stand for the two sides."""

    listed: bytes
    first: int
    orbits: tuple[tuple[int, int], ...]
    """The first side begins at position `first`, and goes orbit by orbit: for each size in turn, so many."""
    second: tuple[int, int] | None
    """Where the second side begins and ends. With None, the sides are equal."""

    @staticmethod
    def between(first: bytes, second: bytes | None, solution_bytes: int) -> "Pairs":
        listed, count = first + (second or b""), len(first) // solution_bytes
        return Pairs(listed, 0, ((1, count),), None if second is None else (count, len(listed) // solution_bytes))

    @property
    def end(self) -> int:
        return self.first + sum(size * number for size, number in self.orbits)

    @property
    def compared(self) -> float:
        """The pairs that the kernel goes through."""
        columns = (self.end - self.first) / 2 if self.second is None else self.second[1] - self.second[0]
        return sum(number for _, number in self.orbits) * columns

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.expand(task, wanted, _halve)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        component, value, waiting, left = Component.of(problem), ZERO, [Task(problem, self, 1, 0)], 1.0
        while waiting:
            part, plan, share, _ = task = waiting.pop()
            assert isinstance(plan, Pairs)
            if len(plan.orbits) > 1:
                waiting += _halve(task) or ()
                continue
            width, ((size, _),) = component.solution_bytes, plan.orbits
            first = self.listed[plan.first * width : plan.end * width]
            second = first if plan.second is None else self.listed[plan.second[0] * width : plan.second[1] * width]
            with pulse.step(share / max(left, share, 1e-9)):
                counts = _native.distance_histogram(first, second, component.distances, size)
            value, left = add(value, polynomial_outcome(part, trimmed(counts)).polynomial), left - share
        return Outcome({"leaves": 1}, value)

    def check(self, problem: Subproblem) -> None:
        require_component(problem, whole=True)
        count, rest = divmod(len(self.listed), Component.of(problem).solution_bytes)
        require(bool(self.orbits) and all(size > 0 <= number for size, number in self.orbits), "an orbit is empty")
        ranges = (self.first, self.end), self.second or (0, 0)
        require(not rest and all(0 <= a <= b <= count for a, b in ranges), "the solutions do not fit the variables")


def price(space: Space, rival: float) -> Quote | None:
    def plan() -> Plan:
        if space.compiled:
            space.try_listing(inf, inf)
        if space.listed is None:
            return Listing(symmetries)
        pairs = all_pairs(space.component, space.listed, symmetries, len(space.listed))
        assert pairs
        return pairs

    if space.needs_bounding or (space.component.hidden and not space.is_explicit):
        return None
    solutions, seconds = space.listing_size().solutions, space.listing_seconds(COMPARING)
    symmetries = space.symmetries or ()
    memory = min(listing.listed_bytes(space.component, solutions), space.budget.memory)
    return Quote(seconds, memory, plan, int(min(solutions, 1e18)))


def all_pairs(component: Component, listed: bytes, symmetries: Symmetries, most: int) -> Pairs | None:
    """Of the listed solutions and their images. None if the images are more than `most`."""
    if not (symmetries and listed):
        return Pairs.between(listed, None, component.solution_bytes)
    whole = _native.whole_orbits(listed, symmetries, most)
    return None if whole is None else Pairs(whole[0], 0, tuple(whole[1]), None)


def comparison(component: Component, pairs: Pairs) -> Task:
    """What follows the last task of a Listing."""
    solutions, share = pairs.end, 2 * pairs.compared / pairs.end**2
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
    """Orbits of different sizes part first, and then the longer side."""
    problem, plan, seconds, memory = task
    assert isinstance(plan, Pairs)
    (size, number), *others = plan.orbits
    begin, end = plan.second or (0, 0)
    if not others and end - begin > max(number, 1):
        middle = (begin + end) // 2
        halves = [(problem, plan._replace(second=half)) for half in ((begin, middle), (middle, end))]
    elif taken := number if others else number // 2:
        low = plan._replace(orbits=((size, taken),))
        high = plan._replace(first=low.end, orbits=tuple(others or [(size, number - taken)]))
        halves = [(problem, low), (problem, high)]
        if plan.second is None:
            # The larger orbits have fewer solutions that stand for them.
            halves.append(
                (replace(problem, p_main=multiply(problem.p_main, (2,))), high._replace(second=(low.first, low.end)))
            )
    else:
        return [Task(problem, plan._replace(orbits=tuple(others)), seconds, memory)] if others else None
    total = sum(half.compared for _, half in halves) or 1
    return [Task(part, half, seconds * half.compared / total, memory * 3 // 4) for part, half in halves]
