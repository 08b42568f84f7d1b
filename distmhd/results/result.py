"""What all results can do."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from distmhd.base import counted
from distmhd.display.files import Path
from distmhd.display.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Result:
    variables: int
    projected: int | None = field(default=None, kw_only=True, repr=False)
    """Under a projection, the number of its variables."""

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints. Counts are decimal strings there."""
        raise NotImplementedError

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _full_summary(self) -> Summary:
        """With what says which solutions it is about."""
        summary = self._summary()
        if self.projected is None:
            return summary
        scope = ("Projected on", f"{self.projected:,} of {counted(self.variables, 'variable')}")
        return summary._replace(facts=[scope, *summary.facts])

    def _json(self, stats: Mapping[str, Any] | None, **answer: object) -> dict[str, Any]:
        scope = {} if self.projected is None else {"projected": self.projected}
        effort = {} if stats is None else {"stats": dict(stats)}
        return {"version": FORMAT_VERSION, "variables": self.variables, **scope, **answer, **effort}

    def _json_pieces(self, more: Mapping[str, Any]) -> Iterator[str]:
        """One line that holds `to_json()` and the keys of `more`."""
        yield json.dumps({**self.to_json(), **more}) + "\n"

    def _repr_html_(self) -> str:
        from distmhd.display.notebook import html

        return html(self._full_summary())


class Charted(Result):
    """A result with a figure for each distance."""

    def plot(self, path: Path | None = None) -> "Figure":
        raise NotImplementedError

    def to_csv(self, path: Path) -> None:
        """Write a heading, and a row for each distance from 0 to the greatest."""
        with open(path, "w", encoding="ascii", newline="") as file:
            file.writelines(self._csv_lines())

    def _csv_lines(self) -> Iterator[str]:
        raise NotImplementedError
