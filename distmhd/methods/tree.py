"""The tree method: a pass over pairs of states along a tree, in vector lanes, for each pair of slices."""

from collections.abc import Mapping
from math import sqrt
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.model import Subproblem
from distmhd.space import Blueprint, Compiled, Component, Space, literals_of
from distmhd.space.multipliers import tighten
from distmhd.tasks import circuits, cutting, slices
from distmhd.tasks.encoding import Encoding, Share, check_answer_size
from distmhd.tasks.slices import Cubes, Grid
from distmhd.tasks.task import Cut, Outcome, Quote, Task, require, require_component, residue_outcome

CUTTING_BYTES = 64 << 20
"""What the driver may hold in slices while it cuts, however small the budget of a task."""
CONTENDER = 3
"""The rough price is within this factor of the true one, so a tree that is further behind is not worked out."""
BOUND_SHARE, BOUND_STEPS = 0.05, 80
"""A tighter bound on the degree saves lanes. It gets this share of the time, and gains little after these steps."""


class Tree(NamedTuple):
    blueprint: Blueprint
    share: Share
    cubes1: Cubes
    cubes2: Cubes

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        pieces, blocks, parts = wanted.pieces, self.share.blocks, [task]
        if task.memory > wanted.memory or 2 * pieces > blocks:
            # The plan's own slices come first, since each share repeats their setup. New slices come last.
            in_plan = len(self.cubes1) * len(self.cubes2) // (2 if task.problem.has_equal_sides else 1)
            parts = _by_slices(task, self, wanted._replace(pieces=max(min(pieces, in_plan), -(-pieces // blocks))))
        each = sum(part.seconds for part in parts) / pieces
        return [t for part in parts for t in cutting.by_shares(part, round(part.seconds / each) if each else pieces)]

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        grid = Grid.of(*circuits.sides(problem, self.blueprint, memory), self.cubes1, self.cubes2)
        if grid.cost().bytes > memory:
            grid = slices.fitting_grid(grid, len(self.blueprint.joins), self.share.blocks, memory)
        terms = _native.evaluate_pairs(*grid.circuits(), Component.of(problem).distances, self.share)
        return residue_outcome(problem, self.share, terms, grid.pairs)

    def check(self, problem: Subproblem) -> None:
        require_component(problem)
        require(self.share.is_valid, "a bad share")
        require(bool(self.cubes1 and self.cubes2), "a side has no slices")


def price(space: Space, rival: float) -> Quote | None:
    tree = space.improve(lambda circuit: rough_seconds(space, circuit), rival)
    if tree is None or tree.seconds > CONTENDER * rival:
        return None
    circuit, encoding = tree.circuit, tight_encoding(space, tree)
    if not encoding.fits:
        return None
    whole = Grid.of(circuit, circuit)
    grid, cost = slices.cheapest_grid(
        whole, len(tree.blueprint.joins), encoding.blocks, space.budget.memory - circuit.bytes
    )

    def plan() -> Tree:
        return Tree(circuits.keep(space.component, tree), encoding.whole(), *grid.cubes())

    return Quote(slices.seconds(cost, encoding.blocks), cost.bytes + circuit.bytes, plan, tree.widest, encoding)


def rough_blocks(space: Space) -> int:
    """Few pairs of solutions differ on more than three quarters of the variables."""
    return Encoding.for_space(space, sum(space.component.distances) * 3 // 4).blocks


def rough_seconds(space: Space, circuit: Circuit) -> float:
    """Slicing brings a pass part of the way from its cost in memory to its cost in the cache."""
    cost = _native.pair_cost([circuit], [circuit])
    blocks = rough_blocks(space)
    return blocks * sqrt(cost.cached_seconds * cost.block_seconds) - slices.saving(cost, blocks)


def tight_encoding(space: Space, tree: Compiled) -> Encoding:
    step_seconds = tree.circuit.bytes * 1e-9 + space.system.variables * 2e-6
    bound = tighten(space, int(min(BOUND_SHARE * tree.seconds / step_seconds, BOUND_STEPS)))
    encoding = Encoding.for_space(space, min(bound.distance, sum(space.component.distances)))
    check_answer_size(encoding.bits, encoding.digits)
    return encoding


def _by_slices(task: Task, plan: Tree, wanted: Cut) -> list[Task]:
    """Branch along the plan's own decision trees, which adds no work, and deepen them where they are too shallow."""
    pieces, memory, _ = wanted
    grid = Grid.of(*circuits.sides(task.problem, plan.blueprint, circuits.NO_LIMIT), plan.cubes1, plan.cubes2)
    if task.memory > memory:
        grid, _ = slices.cheapest_grid(grid, len(plan.blueprint.joins), plan.share.blocks, memory)
        pieces = max(pieces, 2)
    room = max(memory, CUTTING_BYTES)
    while grid.pairs < pieces and (grid.pairs == 1 or grid.may_refine(room)) and (finer := grid.refined()):
        grid = finer
    # The literals of a slice, with those of the task's own branching, name it in every descendant.
    named = {
        frozenset((*literals_of(fixed), *piece.literals)): piece
        for fixed, side in ((task.problem.s1, grid.slices1), (task.problem.s2, grid.slices2))
        for piece in side
    }

    def costed(problem: Subproblem, cubes1: Cubes, cubes2: Cubes) -> Task:
        rows = [named[frozenset((*literals_of(problem.s1), *cube))] for cube in cubes1]
        cost = Grid(rows, [named[frozenset((*literals_of(problem.s2), *cube))] for cube in cubes2]).cost()
        child = plan._replace(cubes1=cubes1, cubes2=cubes2)
        return Task(problem, child, slices.seconds(cost, plan.share.blocks), int(cost.bytes))

    def split(parent: Task) -> list[Task] | None:
        assert isinstance(parent.plan, Tree)
        cubes1, cubes2 = parent.plan.cubes1, parent.plan.cubes2
        side = int(len(cubes2) > len(cubes1))
        if len((cubes1, cubes2)[side]) == 1:
            return None
        x = abs((cubes1, cubes2)[side][0][0])

        def below(cubes: Cubes, before: Mapping[int, int], after: Mapping[int, int]) -> Cubes:
            return cubes if len(after) == len(before) else tuple(c[1:] for c in cubes if (c[0] > 0) == after[x])

        return [
            costed(c, below(cubes1, parent.problem.s1, c.s1), below(cubes2, parent.problem.s2, c.s2))
            for c in cutting.branch(parent.problem, x, side)
        ]

    return cutting.expand(costed(task.problem, *grid.cubes()), wanted._replace(pieces=pieces), split)
