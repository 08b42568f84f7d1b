"""Expansion: replaces a task by independent tasks whose outcomes add up to its own, splitting the dearest first."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, pairwise

from distmhd.component import Component, literals_of
from distmhd.encoding import Share
from distmhd.kernels import _native
from distmhd.mhd.subproblem import Subproblem
from distmhd.planner import listing, slices
from distmhd.planner.crossings import most_crossing_variable
from distmhd.polynomial import multiply
from distmhd.pulse import beat
from distmhd.solver import circuits
from distmhd.task import Cubes, Farthest, Listing, Orbits, Pairs, Paper, SharedOptions, Task, Tree, Wide

MOST_PIECES = 320
"""The scheduler cuts again for more, which keeps few tasks in its memory at a time."""

CUTTING_BYTES = 64 << 20
"""What the driver may hold in slices while it cuts, however small the budget of a task."""

MAX_PRODUCT_SECONDS = 1.2e-9
MAX_CELL_SECONDS = 8e-9
PAPER_BASE = 1.12
"""The growth of the time of the published algorithm with each variable on random X3SAT; its bound is 1.3298."""


def cut(task: Task, pieces: int, memory: int, counters: Counter[str]) -> list[Task]:
    """About `pieces` tasks, or more to fit `memory`. `counters` gets the cases that the paper's branching used."""
    pieces = min(pieces, MOST_PIECES)
    match task.plan:
        case Paper():
            return _expand(task, pieces, memory, lambda parent: _branch_by_paper(parent, counters))
        case Tree(_, share, firsts, seconds) if task.memory > memory or 2 * pieces > share.blocks:
            # The plan's own slices come first, since each share repeats their setup. New slices come last.
            in_plan = len(firsts) * len(seconds) // (2 if task.problem.has_equal_sides else 1)
            parts = _branch_grid(task, max(min(pieces, in_plan), -(-pieces // share.blocks)), memory)
            each = sum(part.seconds for part in parts) / pieces
            return [piece for part in parts for piece in _by_shares(part, round(part.seconds / each))]
        case Orbits(share=share, orbits=orbits) if pieces > share.blocks and len(orbits) > 1:
            ranges = _ranges(len(orbits), pieces)
            plans = [task.plan._replace(orbits=orbits[begin:end]) for begin, end in ranges]
            return [task._replace(plan=plan, seconds=task.seconds / len(plans)) for plan in plans]
        case Tree() | Orbits() | SharedOptions():
            return _by_shares(task, pieces)
        case Wide():
            return _expand(task, pieces, task.memory, _branch_wide)
        case Listing():
            return _expand(task, pieces, memory, _branch_listing)
        case Pairs():
            return _expand(task, pieces, memory, _halve_pairs)
        case Farthest():
            return _expand(task, pieces, memory, _branch_farthest)
    return [task]


def paper_task(problem: Subproblem) -> Task:
    constrained = len({abs(literal) for row in problem.phi1 for literal in row.literals})
    return Task(problem, Paper(), 1e-4 * PAPER_BASE ** min(constrained, 200), 0)


def farthest_task(problem: Subproblem, plan: Farthest) -> Task | None:
    """None if the plan rules out every pair."""
    first, second = circuits.promising_sides(problem, plan, circuits.NO_LIMIT)
    if not first.satisfiable or not second.satisfiable:
        return None
    cost = _native.pair_cost([first], [second])
    seconds = cost.products * MAX_PRODUCT_SECONDS + cost.all_cells * MAX_CELL_SECONDS
    return Task(problem, plan, seconds, int(cost.all_cells * circuits.FARTHEST_CELL_BYTES))


def _expand(task: Task, pieces: int, memory: int, split: Callable[[Task], list[Task] | None]) -> list[Task]:
    order = count()
    waiting = [(task.memory <= memory, -task.seconds, next(order), task)]
    whole: list[Task] = []
    while waiting and len(waiting) + len(whole) < (pieces if waiting[0][0] else MOST_PIECES):
        beat()
        parent = heapq.heappop(waiting)[-1]
        children = split(parent)
        if children is None:
            whole.append(parent)
        for child in children or ():
            heapq.heappush(waiting, (child.memory <= memory, -child.seconds, next(order), child))
    return whole + [entry[-1] for entry in waiting]


def _ranges(size: int, pieces: int) -> list[tuple[int, int]]:
    pieces = max(1, min(pieces, size))
    return list(pairwise(size * k // pieces for k in range(pieces + 1)))


def _by_shares(task: Task, pieces: int) -> list[Task]:
    """Lanes are independent, so this repeats only the one-sided work."""
    assert isinstance(task.plan, Tree | Orbits | SharedOptions)
    half_bits, first, blocks = task.plan.share
    return [
        task._replace(
            plan=task.plan._replace(share=Share(half_bits, first + begin, end - begin)),
            seconds=task.seconds * (end - begin) / blocks,
        )
        for begin, end in _ranges(blocks, pieces)
    ]


def _branch(problem: Subproblem, x: int, side: int) -> Iterator[Subproblem]:
    """Branch on x on one side. While the sides are equal, branch on both: (0, 1) then stands for (1, 0) too."""
    if problem.s1 != problem.s2:
        for value in (0, 1):
            yield (
                replace(problem, s2={**problem.s2, x: value}) if side else replace(problem, s1={**problem.s1, x: value})
            )
        return
    for i, j in ((0, 0), (0, 1), (1, 1)):
        p_main = multiply(problem.p_main, (1 + (i != j),))
        yield replace(problem, s1={**problem.s1, x: i}, s2={**problem.s2, x: j}, p_main=p_main)


def _branch_grid(task: Task, pieces: int, memory: int) -> list[Task]:
    """Branch along the plan's own decision trees, which adds no work, and deepen them where they are too shallow."""
    plan = task.plan
    assert isinstance(plan, Tree)
    grid = slices.Grid.of(*circuits.sides(task.problem, plan.joins, circuits.NO_LIMIT), plan.firsts, plan.seconds)
    if task.memory > memory:
        grid, _ = slices.cheapest_grid(grid, len(plan.joins), plan.share.blocks, memory)
        pieces = max(pieces, 2)
    room = max(memory, CUTTING_BYTES)
    while grid.pairs < pieces and (grid.pairs == 1 or grid.may_refine(room)) and (finer := grid.refined()):
        grid = finer
    # The literals of a slice, with those of the task's own branching, name it in every descendant.
    named = {
        frozenset((*literals_of(fixed), *piece.literals)): piece
        for fixed, side in ((task.problem.s1, grid.firsts), (task.problem.s2, grid.seconds))
        for piece in side
    }

    def costed(problem: Subproblem, firsts: Cubes, seconds: Cubes) -> Task:
        rows = [named[frozenset((*literals_of(problem.s1), *cube))] for cube in firsts]
        cost = slices.Grid(rows, [named[frozenset((*literals_of(problem.s2), *cube))] for cube in seconds]).cost()
        child = plan._replace(firsts=firsts, seconds=seconds)
        return Task(problem, child, slices.seconds(cost, plan.share.blocks), int(cost.bytes))

    def split(parent: Task) -> list[Task] | None:
        assert isinstance(parent.plan, Tree)
        firsts, seconds = parent.plan.firsts, parent.plan.seconds
        side = int(len(seconds) > len(firsts))
        if len((firsts, seconds)[side]) == 1:
            return None
        x = abs((firsts, seconds)[side][0][0])

        def below(cubes: Cubes, before: dict[int, int], after: dict[int, int]) -> Cubes:
            return cubes if len(after) == len(before) else tuple(c[1:] for c in cubes if (c[0] > 0) == after[x])

        return [
            costed(c, below(firsts, {**parent.problem.s1}, {**c.s1}), below(seconds, {**parent.problem.s2}, {**c.s2}))
            for c in _branch(parent.problem, x, side)
        ]

    return _expand(costed(task.problem, *grid.cubes()), pieces, memory, split)


def _branch_by_paper(task: Task, counters: Counter[str]) -> list[Task] | None:
    from distmhd.mhd import algorithm

    children = algorithm.branch(task.problem, counters)
    return None if children is None else [paper_task(child) for child in children]


def _branch_wide(task: Task) -> list[Task] | None:
    problem, plan = task.problem, task.plan
    assert isinstance(plan, Wide)
    component, side = Component.of(problem), int(len(problem.s2) < len(problem.s1))
    x = most_crossing_variable(component, plan.joins, (problem.s1, problem.s2)[side].keys())
    if x is None:
        return None
    system = component.system()
    children = [
        child
        for child in _branch(problem, x, side)
        if all(_native.Search(system.assuming(literals_of(s))).list(0, 0) != b"" for s in (child.s1, child.s2))
    ]
    return [task._replace(problem=child, seconds=task.seconds / len(children)) for child in children]


def _branch_listing(task: Task) -> list[Task] | None:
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


def _halve_pairs(task: Task) -> list[Task] | None:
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


def _branch_farthest(task: Task) -> list[Task] | None:
    plan = task.plan
    assert isinstance(plan, Farthest)
    both = circuits.promising_sides(task.problem, plan, circuits.NO_LIMIT)
    for side in sorted((0, 1), key=lambda k: -both[k].bytes):
        if (variable := _native.best_split(both[side], both[1 - side])) is not None:
            children = (farthest_task(child, plan) for child in _branch(task.problem, variable + 1, side))
            return [child for child in children if child]
    return None
