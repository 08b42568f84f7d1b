"""What all results can do."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from distmhd.display.summary import Summary

FORMAT_VERSION = 1


class Result:
    variables: int

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints. Counts are decimal strings there."""
        raise NotImplementedError

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _json(self, stats: Mapping[str, Any], **answer: object) -> dict[str, Any]:
        return {"version": FORMAT_VERSION, "variables": self.variables, **answer, "stats": dict(stats)}

    def _json_pieces(self, more: Mapping[str, Any]) -> Iterator[str]:
        """One line that holds `to_json()` and the keys of `more`."""
        yield json.dumps({**self.to_json(), **more}) + "\n"

    def _repr_html_(self) -> str:
        from distmhd.display.notebook import html

        return html(self._summary())
