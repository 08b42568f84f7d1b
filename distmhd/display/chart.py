"""A polynomial as a bar chart of a given size, in characters."""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from distmhd.base.numbers import EXACT_DIGITS, rounded
from distmhd.display.summary import Summary

BLOCKS = "▏▎▍▌▋▊▉█"
"""From one eighth of a cell to a whole one."""
SHADE = "░"
_LONGEST_BAR = 60


class Bar(NamedTuple):
    """The pairs at distances `first` to `last`."""

    first: int
    last: int
    pairs: int

    @property
    def label(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


def distance_step(polynomial: Sequence[int]) -> int:
    """The greatest number that divides every distance that occurs. It is often 2."""
    return gcd(*(k for k, pairs in enumerate(polynomial) if pairs)) or 1


def binned(polynomial: Sequence[int], most: int) -> list[Bar]:
    """At most `most` rows, which is 2 or more: distance 0, then even bins from the next distance that occurs.

    Bins go by the step between distances, or those that caught one distance more would stand out falsely.
    """
    if len(polynomial) < 2:
        return [Bar(0, 0, pairs) for pairs in polynomial]
    least = next(k for k, pairs in enumerate(polynomial) if k and pairs)
    distances = range(least, len(polynomial), distance_step(polynomial))
    size = -(-len(distances) // (most - 1))
    bins = [range(1)] if polynomial[0] else []
    bins += [distances[start : start + size] for start in range(0, len(distances), size)]
    return [Bar(members[0], members[-1], sum(polynomial[k] for k in members)) for members in bins]


def shown_counts(rows: list[Bar]) -> list[str]:
    """All in full, or if one is too long for that, all but the short ones rounded."""
    in_full = all(row.pairs < 10**EXACT_DIGITS for row in rows)
    return [rounded(row.pairs, EXACT_DIGITS if in_full else 6) for row in rows]


def bars(summary: Summary, most: int) -> tuple[list[tuple[str, ...]], list[int]]:
    """The cells of a heading and of at most `most` bars, and the length of each bar."""
    if summary.band is None:
        rows = binned(summary.polynomial, most)
        cells = zip((row.label for row in rows), shown_counts(rows), strict=True)
        return [("Distance", summary.counted), *cells], [row.pairs for row in rows]
    pairs, low, high = summary.band
    table: list[tuple[str, ...]] = [("Distance", "Estimated pairs", "95% interval")]
    lengths = []
    for row in binned([int(count != 0) for count in pairs], most):
        span = slice(row.first, row.last + 1)
        lengths.append(total := sum(filter(None, pairs[span])))
        least, greatest = (rounded(sum(filter(None, ends[span])), 0) for ends in (low, high))
        interval = "none" if None in low[span] else f"{least} to {'?' if None in high[span] else greatest}"
        if low[span] == high[span] == pairs[span] and total:
            table.append((row.label, rounded(total, 0), "exact"))
        else:
            table.append((row.label, f"~{rounded(total, 0)}", interval) if total else (row.label, "not seen", ""))
    return table, lengths


def chart(summary: Summary, width: int, height: int, blocks: bool) -> list[str]:
    """A heading and the bars, which for an estimate are shaded. Without `blocks`, in ASCII."""
    cells, lengths = bars(summary, max(height - 1, 2))
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    room = max(min(width - sum(widths) - 2 * len(widths) - 1, _LONGEST_BAR), 1)
    drawn = [_bar(length, max(lengths), room, blocks) for length in lengths]
    if summary.band:
        drawn = [(SHADE if blocks else ":") * len(bar) for bar in drawn]
    return [
        "  ".join([*map(str.rjust, row, widths), bar]).rstrip() for row, bar in zip(cells, ["", *drawn], strict=True)
    ]


def _bar(pairs: int, peak: int, room: int, blocks: bool) -> str:
    """Any count but 0 leaves a mark."""
    whole, eighths = divmod(max(8 * room * pairs // peak, pairs > 0), 8)
    if blocks:
        return BLOCKS[-1] * whole + (BLOCKS[eighths - 1] if eighths else "")
    return "#" * whole or "." * bool(pairs)
