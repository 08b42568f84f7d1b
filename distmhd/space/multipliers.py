"""An upper bound on the greatest distance from passes over one side alone.

For any multiplier m in [-1, 1] and bits a and b, `a xor b <= 1 - m + m (a + b)`. Summed over the variables, the
right side is linear in each solution, so its maximum takes one (max, +) pass over the circuit. Subgradient steps
then lower the bound. Multipliers are whole multiples of 1 / SCALE, which keeps the bound exact.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from distmhd.kernels._native import Circuit
from distmhd.space.component import Component

SCALE = 256


class Bound(NamedTuple):
    """Two solutions are at most `(base + gain(a) + gain(b)) / SCALE` apart, where gain sums over true variables."""

    gains: Sequence[int]
    base: int
    best_gain: int

    @property
    def distance(self) -> int:
        return (self.base + 2 * self.best_gain) // SCALE

    def least_gain(self, distance: int) -> int:
        """What each of two solutions must gain if they are to be `distance` apart."""
        return distance * SCALE - self.base - self.best_gain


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


def total_distance_bound(
    component: Component, best: Callable[[Sequence[int]], tuple[int, int]], k: int, steps: int
) -> int:
    """The same bound for the sum of the distances among k solutions. `best` maximises a gain over the solutions.

    A variable that is true in t of them parts t (k - t) pairs, which lies below a line `height + m t` of any slope m.
    """
    distances = component.distances
    slopes, shares = [0.0] * len(distances), [0.5] * len(distances)
    least = SCALE * sum(distances) * (k * k // 4)
    for step in range(steps):
        scaled = [round(SCALE * m) for m in slopes]
        touching = [((k + 1) * SCALE - m) // (2 * SCALE) for m in scaled]
        gain, solution = best([m * d for m, d in zip(scaled, distances, strict=True)])
        heights = (d * t * (SCALE * (k - t) - m) for d, t, m in zip(distances, touching, scaled, strict=True))
        least = min(least, sum(heights) + k * gain)
        shares = [0.6 * old + 0.4 * value for old, value in zip(shares, component.values(solution), strict=True)]
        length = 0.7 * (1 - step / steps) ** 2 + 0.01
        moved = (m + length * (t - k * share) for m, t, share in zip(slopes, touching, shares, strict=True))
        slopes = [max(1 - k, min(k - 1, m)) for m in moved]
    return least // SCALE
