"""For exact cover, a sum over the items that two covers cover with options that both have."""

from typing import NamedTuple

from distmhd.kernels import _native
from distmhd.model import Subproblem
from distmhd.space import Component, Space
from distmhd.tasks import cutting
from distmhd.tasks.encoding import Encoding, Share
from distmhd.tasks.task import Cut, Outcome, Quote, Task, require, require_component, residue_outcome

STEP_SECONDS = 3e-9
SET_STEPS = 40


class SharedOptions(NamedTuple):
    share: Share

    def cut(self, task: Task, wanted: Cut) -> list[Task]:
        return cutting.by_shares(task, wanted.pieces)

    def run(self, problem: Subproblem, memory: int) -> Outcome:
        component = Component.of(problem)
        cover = _native.ItemSets.of(component.system(), component.distances, memory)
        if cover is None or cover.bytes > memory:
            raise MemoryError("the sets of items do not fit")
        return residue_outcome(problem, self.share, [cover.evaluate(self.share)], 1)

    def check(self, problem: Subproblem) -> None:
        require_component(problem, whole=True)
        require(self.share.is_valid, "a bad share")


def price(space: Space, rival: float) -> Quote | None:
    space.try_cover(rival / 8)
    cover, summary = space.cover or (None, None)
    if not cover or not summary:
        return None
    encoding = Encoding.for_space(space, 2 * summary[1])
    seconds = (cover.steps + SET_STEPS * cover.live_sets) * encoding.blocks * STEP_SECONDS
    return Quote(seconds, cover.bytes, lambda: SharedOptions(encoding.whole()), cover.live_sets, encoding)
