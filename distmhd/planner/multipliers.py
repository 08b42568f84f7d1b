"""An upper bound on the greatest distance from passes over one side alone.

For any multiplier m in [-1, 1] and bits a and b, `a xor b <= 1 - m + m (a + b)`. Summed over the variables, the
right side is linear in each solution, so its maximum takes one (max, +) pass over the circuit. Subgradient steps
then lower the bound. Multipliers are whole multiples of 1 / SCALE, which keeps the bound exact.
"""

from collections.abc import Sequence
from typing import NamedTuple

from distmhd.component import Component
from distmhd.kernels._native import Circuit

SCALE = 256


class Bound(NamedTuple):
    """Two solutions are at most `(base + gain(a) + gain(b)) / SCALE` apart, where gain sums over true variables."""

    gains: Sequence[int]
    base: int
    best_gain: int

    @property
    def distance(self) -> int:
        return (self.base + 2 * self.best_gain) // SCALE


def tighten(component: Component, circuit: Circuit, steps: int, reached: int = 0) -> Bound:
    """The best bound after `steps` steps. It stops early on meeting a distance known to be `reached`."""
    multipliers = [max(-1.0, min(1.0, 2 - 4 * share)) for share in circuit.marginals()]
    direction = [0.0] * len(multipliers)
    best = None
    for step in range(steps + 1):
        gains = [round(SCALE * m) * d for m, d in zip(multipliers, component.distances, strict=True)]
        gain, solution = circuit.best(gains)
        bound = Bound(gains, SCALE * sum(component.distances) - sum(gains), gain)
        if best is None or bound.base + 2 * bound.best_gain < best.base + 2 * best.best_gain:
            best = bound
        if best.distance <= reached:
            break
        # Successive solutions are far apart, so single gradients zigzag and their running mean is followed.
        values = component.values(solution)
        direction = [0.6 * old + 0.4 * (1 - 2 * value) for old, value in zip(direction, values, strict=True)]
        length = 0.5 * (1 - step / (steps + 1)) ** 2 + 0.01
        multipliers = [max(-1.0, min(1.0, m + length * g)) for m, g in zip(multipliers, direction, strict=True)]
    assert best is not None
    return best
