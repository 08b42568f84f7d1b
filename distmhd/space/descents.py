"""The search for a tree to compile along from the root down.

Such trees differ a hundredfold in what they cost, and a model seldom tells which is which. So each trial takes a new
one, and the descent that has come furthest is kept, to be resumed.
"""

from itertools import count

from distmhd.kernels import _native
from distmhd.kernels._native import Descent
from distmhd.space.compiler import MOST_STEPS, Blueprint, Compiled, Compiler

MODEL_SHARE = 0.2
"""Two trials in three spend this on a tree with fewer modelled states, which pays where little propagates."""


class Descents:
    def __init__(self, compiler: Compiler, seed: int = 0) -> None:
        self._compiler, self._trials = compiler, seed
        self._furthest: tuple[Descent, Blueprint] | None = None
        self._refused_steps = 0

    def trial(self, steps: int, memory: int) -> Compiled | None:
        if (blueprint := self._next_blueprint(min(steps, MOST_STEPS))) is None:
            return None
        descent = self._compiler.begin(blueprint)
        if compiled := self._compiler.resume(descent, blueprint, steps, max(memory - self._held, 0)):
            self._furthest = None
        elif descent.progress < 1 and (not self._furthest or descent.progress > self._furthest[0].progress):
            self._furthest = (descent, blueprint) if 2 * descent.bytes < memory else None
        return compiled

    def insist(self, steps: int, memory: int) -> Compiled | None:
        if self._furthest is None:
            return None
        compiled = self._compiler.resume(*self._furthest, steps, memory)
        if self._furthest[0].progress == 1 or self._held > memory * 3 // 4:
            self._furthest = None
        return compiled

    def forget(self) -> None:
        self._furthest = None

    @property
    def _held(self) -> int:
        return self._furthest[0].bytes if self._furthest else 0

    def _next_blueprint(self, steps: int) -> Blueprint | None:
        """With a projection, every other tree has the hidden variables lowest, where one solution closes a branch."""
        if steps < 2 * self._refused_steps:
            return None
        self._trials += 1
        hidden = self._compiler.hidden_at_no_cost
        lowest, by_rows = hidden if self._trials % 2 else (), float((self._trials - 1) // (2 if hidden else 1) % 2 == 0)
        system, end = self._compiler.system, _native.steps_taken() + steps * MODEL_SHARE * (self._trials > 2)
        best = _native.elimination_tree(system, lowest, by_rows, 0.0, steps, self._trials)
        if best is None:
            self._refused_steps = steps
            return None
        for seed in count(self._trials << 32):
            if _native.steps_taken() >= end or self._trials % 3 == 2:
                break
            best = min(best, _native.elimination_tree(system, lowest, by_rows, seed % 4 / 4, steps, seed) or best)
        return self._compiler.blueprint(tuple(best[1]), from_root=True)
