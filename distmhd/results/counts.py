"""The results that hold numbers."""

import json
import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from distmhd.base import counted
from distmhd.base.numbers import format_duration, format_size, from_decimal, rounded, to_decimal
from distmhd.display.files import csv_lines
from distmhd.display.summary import NO_SOLUTION, Summary, method_used
from distmhd.results.result import Result

if TYPE_CHECKING:
    from fractions import Fraction

    from matplotlib.figure import Figure

_REPR_COEFFICIENTS = 32
_REPR_DIGITS = 60
_SOLUTION_DIGITS = 45
"""As many as fit a line of 80 characters, with commas."""


@dataclass(frozen=True, repr=False)
class Distribution(Result):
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

        return draw(self.polynomial, self.solutions, self._mean(), path)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the columns `distance` and `pairs`, with a row for each distance from 0 to the greatest."""
        with open(path, "w", encoding="ascii", newline="") as file:
            file.writelines(csv_lines(self.polynomial))

    def __repr__(self) -> str:
        shown = [_short(pairs) for pairs in self.polynomial[:_REPR_COEFFICIENTS]]
        if more := len(self.polynomial) - len(shown):
            shown.append(f"<{more} more>")
        polynomial = f"[{', '.join(shown)}]"
        return f"Distribution(variables={self.variables}, solutions={_short(self.solutions)}, polynomial={polynomial})"

    def _mean(self) -> float | None:
        return self._total_distance() / (self.solutions * (self.solutions - 1)) if self.solutions > 1 else None

    def _total_distance(self) -> int:
        return sum(k * pairs for k, pairs in enumerate(self.polynomial))

    def to_json(self) -> dict[str, Any]:
        return {**self._json_head(), "polynomial": [to_decimal(pairs) for pairs in self.polynomial]}

    def _json_head(self) -> dict[str, Any]:
        distances = {"max_distance": self.max_distance, "min_distance": self.min_distance}
        return self._json(self.stats, solutions=to_decimal(self.solutions), **distances, mean_distance=self._mean())

    def _json_pieces(self, more: Mapping[str, Any]) -> Iterator[str]:
        """The text of a long polynomial is larger than the polynomial itself, so it is never held whole."""
        yield json.dumps({**self._json_head(), **more})[:-1] + ', "polynomial": ['
        for k, pairs in enumerate(self.polynomial):
            yield f'{", " if k else ""}"{to_decimal(pairs)}"'
        yield "]}\n"

    def _summary(self) -> Summary:
        facts = [("Solutions", rounded(self.solutions, _SOLUTION_DIGITS))] if self.solutions else NO_SOLUTION
        if (mean := self._mean()) is None:
            return Summary(facts, self.stats, unsatisfiable=not self.solutions)
        distances = f"greatest {self.max_distance}, least {self.min_distance}, mean {mean:.2f}"
        return Summary([*facts, ("Distance", distances)], self.stats, polynomial=self.polynomial)

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> "Distribution":
        """The inverse of `to_json`."""
        polynomial = [from_decimal(pairs) for pairs in data["polynomial"]]
        solutions, stats = from_decimal(data["solutions"]), data.get("stats", {})
        return Distribution(data["variables"], solutions, polynomial, stats, projected=data.get("projected"))


@dataclass(frozen=True, repr=False)
class Count(Result):
    """The number of solutions."""

    variables: int
    solutions: int
    stats: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        return self._json(self.stats, solutions=to_decimal(self.solutions))

    def _summary(self) -> Summary:
        in_full = f"{self.solutions:,}" if self.solutions < 10**_SOLUTION_DIGITS else to_decimal(self.solutions)
        return Summary([("Solutions", in_full)], self.stats, unsatisfiable=not self.solutions)

    def __repr__(self) -> str:
        return f"Count(variables={self.variables}, solutions={_short(self.solutions)})"


@dataclass(frozen=True)
class Forecast(Result):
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
        own = {name: getattr(self, name) for name in Forecast.__annotations__}
        return self._json(None, **own | {"seconds": min(self.seconds, sys.float_info.max)})

    def _summary(self) -> Summary:
        time = "under a second" if self.seconds < 1 else f"about {format_duration(self.seconds)}"
        if self.rough:
            time += " (rough: from the formula's structure alone, and it can be far off)"
        facts = [
            ("Method", method_used(self.method, self.kernels)),
            ("Widest table", "not known" if self.widest_table is None else rounded(self.widest_table)),
            ("Tasks", f"{rounded(self.tasks)} on {counted(self.workers, 'core')}"),
            ("Memory", format_size(self.memory)),
            ("Time", time),
        ]
        return Summary(facts, {})


def _short(number: int) -> str:
    """Python's own repr refuses a long number."""
    digits = to_decimal(number)
    return digits if len(digits) <= _REPR_DIGITS else f"<{len(digits)} digits: {digits[:8]}...>"
