"""The orbits method: the tree method's pass, with one solution of the first side for each orbit under symmetry."""

from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.methods.tree import rough_blocks, rough_seconds, tight_encoding
from distmhd.model import Subproblem
from distmhd.space import Blueprint, Component, Space
from distmhd.space.symmetry import STEP_SECONDS
from distmhd.space.trials import Pricing
from distmhd.tasks import circuits, cutting
from distmhd.tasks.encoding import Share
from distmhd.tasks.task import Cut, Outcome, Quote, Task, require, require_component, residue_outcome

WAY_SECONDS, STATE_SECONDS = 5e-9, 1.5e-8
"""For each way and state of the second side, each orbit and each block of lanes."""
SEARCH_SECONDS = 0.017, 100.0
"""The search for orbits gets a third of what it could save. Below the first it cannot end, and it stops at the last."""
DESIGN_HOPE = 3
"""On a design it is nearly sure to succeed, so it gets this many times as much."""
STATE_BYTES = 64


class Orbits(NamedTuple):
    blueprint: Blueprint
    share: Share
    orbits: tuple[tuple[int, int], ...]
    """A solution as a bit set, and the number that it stands for."""

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        if wanted.pieces <= self.share.blocks or len(self.orbits) < 2:
            return cutting.by_shares(task, wanted.pieces)
        groups = [self.orbits[begin:end] for begin, end in cutting.ranges(len(self.orbits), wanted.pieces)]
        return [task._replace(plan=self._replace(orbits=g), seconds=task.seconds / len(groups)) for g in groups]

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        component = Component.of(problem)
        circuit, _ = circuits.sides(problem, self.blueprint, memory)
        anchors = b"".join(solution.to_bytes(component.solution_bytes, "little") for solution, _ in self.orbits)
        terms = _native.evaluate_anchors(anchors, circuit, component.distances, self.share)
        weighted = [[size * residue for residue in term] for term, (_, size) in zip(terms, self.orbits, strict=True)]
        return residue_outcome(problem, self.share, weighted, len(terms))

    def check(self, problem: Subproblem) -> None:
        require_component(problem, whole=True)
        require(self.share.is_valid, "a bad share")
        require(all(0 <= solution < 1 << len(problem.p) for solution, _ in self.orbits), "a solution is out of range")


def price(space: Space, rival: float) -> Quote | None:
    least, most = SEARCH_SECONDS
    if space.component.hidden:
        return None
    hope = DESIGN_HOPE * rival if space.trees.is_design else rival
    if (tree := space.tree(rival)) is None or (effort := min(rough_seconds(space, tree.circuit), hope) / 3) < least:
        return None
    solutions, steps = space.listing_size().solutions, int(min(effort, most) / STEP_SECONDS)
    if not (orbits := _native.solution_orbits(space.system, space.component.distances, solutions, steps)):
        return None

    def seconds(circuit: Circuit, blocks: int) -> float:
        return len(orbits) * blocks * sum(w * WAY_SECONDS + (s + 1) * STATE_SECONDS for s, w in circuit.sizes())

    best = space.improve(Pricing(lambda circuit: seconds(circuit, rough_blocks(space))), min(rival, 3 * effort)) or tree
    encoding = tight_encoding(space, best)
    memory = best.circuit.bytes + STATE_BYTES * sum(states for states, _ in best.circuit.sizes())
    if not encoding.fits or memory >= space.budget.memory:
        return None

    def plan() -> Orbits:
        return Orbits(circuits.keep(space, best), encoding.whole(), tuple(orbits))

    return Quote(seconds(best.circuit, encoding.blocks), memory, plan, best.widest, encoding)
