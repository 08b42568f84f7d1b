"""Results as JSON and CSV, piece by piece: the text of a long polynomial is larger than the polynomial itself."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from distmhd.digits import to_decimal
from distmhd.results import Distribution, Result


def json_pieces(result: Result, more: Mapping[str, Any]) -> Iterator[str]:
    """One line that holds `result.to_json()` and the keys of `more`."""
    if not isinstance(result, Distribution):
        yield json.dumps({**result.to_json(), **more}) + "\n"
        return
    yield json.dumps({**result._json_head(), **more})[:-1] + ', "polynomial": ['
    for k, pairs in enumerate(result.polynomial):
        yield f'{", " if k else ""}"{to_decimal(pairs)}"'
    yield "]}\n"


def csv_lines(polynomial: Sequence[int]) -> Iterator[str]:
    """A heading, then a row for each distance from 0 to the greatest."""
    yield "distance,pairs\n"
    for k, pairs in enumerate(polynomial):
        yield f"{k},{to_decimal(pairs)}\n"
