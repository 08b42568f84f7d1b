"""What the functions return. `to_json` gives what `--json` prints: counts are decimal strings there."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from distmhd.digits import from_decimal, to_decimal

if TYPE_CHECKING:
    from fractions import Fraction

    from matplotlib.figure import Figure

FORMAT_VERSION = 1

Solution = list[int | str]
"""The true variables, by the names or numbers that the input gave them."""

_REPR_COEFFICIENTS = 32
_REPR_DIGITS = 60


class _Shown:
    def _repr_html_(self) -> str:
        from distmhd.display.notebook import html

        return html(self)  # type: ignore[arg-type]


@dataclass(frozen=True, repr=False)
class Distribution(_Shown):
    """The HD-polynomial of a formula."""

    variables: int
    solutions: int
    polynomial: list[int]
    """`polynomial[k]` ordered pairs of solutions are at distance k. Empty if there is no solution."""
    stats: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def max_distance(self) -> int | None:
        return len(self.polynomial) - 1 if self.polynomial else None

    @property
    def min_distance(self) -> int | None:
        """The least distance between two different solutions. It can be 0 where only some variables are measured."""
        if self.solutions < 2:
            return None
        return next(k for k, pairs in enumerate(self.polynomial) if pairs > (0 if k else self.solutions))

    @property
    def mean_distance(self) -> "Fraction | None":
        """The mean over pairs of different solutions."""
        from fractions import Fraction

        return Fraction(self._total_distance(), self.solutions * (self.solutions - 1)) if self.solutions > 1 else None

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The distribution as a matplotlib figure. With a path that ends in .png, .svg or .pdf, it is saved too."""
        from distmhd.display.plot import draw

        return draw(self, path)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the columns `distance` and `pairs`, with a row for each distance from 0 to the greatest."""
        from distmhd.display.export import csv_lines

        with open(path, "w", encoding="ascii", newline="") as file:
            file.writelines(csv_lines(self.polynomial))

    def __repr__(self) -> str:
        shown = [_short(pairs) for pairs in self.polynomial[:_REPR_COEFFICIENTS]]
        if more := len(self.polynomial) - len(shown):
            shown.append(f"<{more} more>")
        polynomial = f"[{', '.join(shown)}]"
        return f"Distribution(variables={self.variables}, solutions={_short(self.solutions)}, polynomial={polynomial})"

    def _float_mean(self) -> float | None:
        return self._total_distance() / (self.solutions * (self.solutions - 1)) if self.solutions > 1 else None

    def _total_distance(self) -> int:
        return sum(k * pairs for k, pairs in enumerate(self.polynomial))

    def to_json(self) -> dict[str, Any]:
        return {**self._json_head(), "polynomial": [to_decimal(pairs) for pairs in self.polynomial]}

    def _json_head(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "variables": self.variables,
            "solutions": to_decimal(self.solutions),
            "max_distance": self.max_distance,
            "min_distance": self.min_distance,
            "mean_distance": self._float_mean(),
            "stats": dict(self.stats),
        }

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> "Distribution":
        """The inverse of `to_json`."""
        polynomial = [from_decimal(pairs) for pairs in data["polynomial"]]
        return Distribution(data["variables"], from_decimal(data["solutions"]), polynomial, data.get("stats", {}))


@dataclass(frozen=True, repr=False)
class Count(_Shown):
    """The number of solutions."""

    variables: int
    solutions: int
    stats: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        return {**_common(self.variables, self.stats), "solutions": to_decimal(self.solutions)}

    def __repr__(self) -> str:
        return f"Count(variables={self.variables}, solutions={_short(self.solutions)})"


@dataclass(frozen=True)
class Forecast(_Shown):
    """What `solve` would take."""

    variables: int
    method: str
    kernels: list[str]
    widest_table: int | None
    """The most states at a cut, sets of items or listed solutions. None where that is not known."""
    tasks: int
    workers: int
    memory: int
    """The peak in bytes: of the whole run on one machine, or of one task on a cluster."""
    seconds: float
    rough: bool
    """The time comes from a model of the formula's structure alone, and can be far off."""

    def to_json(self) -> dict[str, Any]:
        return {"version": FORMAT_VERSION, **vars(self), "seconds": min(self.seconds, sys.float_info.max)}


@dataclass(frozen=True)
class Decision(_Shown):
    """Whether there is a solution, and one if so."""

    variables: int
    solution: Solution | None
    stats: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def satisfiable(self) -> bool:
        return self.solution is not None

    def to_json(self) -> dict[str, Any]:
        return {**_common(self.variables, self.stats), "satisfiable": self.satisfiable, "solution": self.solution}


@dataclass(frozen=True)
class FarthestPair(_Shown):
    """Two solutions that lie far apart."""

    variables: int
    pair: tuple[Solution, Solution] | None
    """None if there is no solution, or no pair as far apart as was asked for."""
    max_distance: int | None
    """The distance of `pair`."""
    upper_bound: int | None
    """No two solutions are farther apart. None if there is no solution."""
    proven: bool
    """The question is settled: the pair is a farthest one or is as far apart as was asked for, or there is none."""
    stats: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        pair = self.pair and list(self.pair)
        answer = {"max_distance": self.max_distance, "upper_bound": self.upper_bound, "proven": self.proven}
        return {**_common(self.variables, self.stats), **answer, "pair": pair}


@dataclass(frozen=True)
class DiverseSet(_Shown):
    """Solutions that all lie far from one another."""

    variables: int
    picks: list[Solution]
    """Fewer than were asked for, and proven, means that these are all the solutions."""
    min_distance: int | None
    """The least distance between two picks. None if there are fewer than two."""
    upper_bound: int | None
    """No set of as many solutions has a greater least distance."""
    proven: bool
    stats: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        answer = {"min_distance": self.min_distance, "upper_bound": self.upper_bound, "proven": self.proven}
        return {**_common(self.variables, self.stats), **answer, "picks": self.picks}


Result = Distribution | Count | Forecast | Decision | FarthestPair | DiverseSet


def _short(number: int) -> str:
    """Python's own repr refuses a long number."""
    digits = to_decimal(number)
    return digits if len(digits) <= _REPR_DIGITS else f"<{len(digits)} digits: {digits[:8]}...>"


def _common(variables: int, stats: Mapping[str, Any]) -> dict[str, Any]:
    return {"version": FORMAT_VERSION, "variables": variables, "stats": dict(stats)}
