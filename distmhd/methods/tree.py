"""The tree method: a pass over pairs of states along a tree, in vector lanes, for each pair of slices."""

from collections.abc import Sequence
from functools import partial
from math import sqrt
from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.methods import path
from distmhd.model import Subproblem
from distmhd.space import Blueprint, Compiled, Component, Space
from distmhd.space.multipliers import tighten
from distmhd.space.trials import Pricing
from distmhd.tasks import circuits, cutting, sliced, slices
from distmhd.tasks.encoding import Encoding, Share, check_answer_size
from distmhd.tasks.slices import Cubes
from distmhd.tasks.task import Cut, Outcome, Quote, Task, require, require_component, residue_outcome

BOUND_SHARE, BOUND_STEPS = 0.05, 80
"""A tighter bound on the degree saves lanes. It gets this share of the time, and gains little after these steps."""


class Tree(NamedTuple):
    blueprint: Blueprint
    share: Share
    cubes1: Cubes
    cubes2: Cubes
    is_rough: bool = False
    """Each task is to slice further by itself."""

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        pieces, blocks, parts = wanted.pieces, self.share.blocks, [task]
        if task.memory > wanted.memory or 2 * pieces > blocks or self.is_rough:
            # The plan's own slices come first, since each share repeats their setup. New slices come last.
            in_plan = len(self.cubes1) * len(self.cubes2) // (2 if task.problem.has_equal_sides else 1)
            wanted = wanted._replace(
                pieces=pieces if self.is_rough else max(min(pieces, in_plan), -(-pieces // blocks))
            )
            parts = sliced.by_slices(task, _native.pair_cost, blocks, wanted)
        each = sum(part.seconds for part in parts) / pieces
        return [t for part in parts for t in cutting.by_shares(part, round(part.seconds / each) if each else pieces)]

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        grid = sliced.grid_to_run(problem, self, _native.pair_cost, self.share.blocks, memory)
        terms = _native.evaluate_pairs(*grid.circuits(), Component.of(problem).distances, self.share)
        return residue_outcome(problem, self.share, terms, grid.pairs)

    def check(self, problem: Subproblem) -> None:
        require_component(problem)
        require(self.share.is_valid, "a bad share")
        sliced.require_slices(self)


def price(space: Space, rival: float) -> Quote | None:
    """The search for a tree serves the path method too."""
    if space.tree(rival) is None:
        return None
    tree = space.improve(pricing(space.component.distances, rough_blocks(space)), rival, True)
    if tree is None or rough_seconds(space, tree.circuit) > sliced.CONTENDER * min(rival, tree.seconds):
        return None
    encoding = tight_encoding(space, tree)
    if not encoding.fits:
        return None
    grid, seconds, memory = sliced.planned_grid(space, tree, _native.pair_cost, encoding.blocks)

    def plan() -> Tree:
        return Tree(circuits.keep(space, tree), encoding.whole(), *grid.cubes(), grid.is_rough)

    return Quote(seconds, memory, plan, tree.widest, encoding)


def pricing(distances: Sequence[int], blocks: int = 0) -> Pricing:
    """In lanes or along a path, whichever is cheaper, roughly."""

    def lanes(circuit: Circuit) -> float:
        return _lanes_seconds(
            circuit, blocks or _blocks(distances, circuit.count(), circuit.parities(distances) != 0b11)
        )

    along_path = partial(path.rough_seconds, distances)
    return Pricing(
        lambda circuit: min(lanes(circuit), along_path(circuit)),
        lambda circuit: along_path(circuit) < sliced.CONTENDER * lanes(circuit),
    )


def rough_blocks(space: Space) -> int:
    return _blocks(space.component.distances, space.count(), space.is_even)


def rough_seconds(space: Space, circuit: Circuit) -> float:
    return _lanes_seconds(circuit, rough_blocks(space))


def _blocks(distances: Sequence[int], solutions: int, is_even: bool) -> int:
    """Few pairs of solutions differ on more than three quarters of the variables."""
    return Encoding.for_solutions(solutions, sum(distances) * 3 // 4, is_even, 0 not in distances).blocks


def _lanes_seconds(circuit: Circuit, blocks: int) -> float:
    """Slicing brings a pass part of the way from its cost in memory to its cost in the cache."""
    cost = _native.pair_cost([circuit], [circuit])
    return blocks * sqrt(cost.cached_seconds * cost.block_seconds) - slices.saving(cost, blocks)


def tight_encoding(space: Space, tree: Compiled) -> Encoding:
    step_seconds = tree.circuit.bytes * 1e-9 + space.system.variables * 2e-6
    bound = tighten(space, int(min(BOUND_SHARE * tree.seconds / space.trees.cores / step_seconds, BOUND_STEPS)))
    encoding = Encoding.for_space(space, min(bound.distance, sum(space.component.distances)))
    check_answer_size(encoding.bits, encoding.digits)
    return encoding
