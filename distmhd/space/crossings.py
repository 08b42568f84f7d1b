"""Where to branch when not even one side of a formula can be compiled, so that only its structure can guide."""

from collections import Counter
from collections.abc import Collection

from distmhd.pulse import beat
from distmhd.space.component import Component, Joins


def most_crossing_variable(component: Component, joins: Joins, fixed: Collection[int]) -> int | None:
    """The open variable that does most to remove rows from the tree's widest cuts. None if all are fixed."""
    rows = [[abs(x) for x in row.literals if abs(x) not in fixed] for row in component.constraints]
    below: list[Counter[int]] = [Counter() for _ in component.distances]
    for r, row in enumerate(rows):
        for x in row:
            below[x - 1][r] += 1
    load = [0] * len(rows)
    for left, right in zip(joins[::2], joins[1::2], strict=True):
        beat()
        crossing = Counter({r: k for r, k in (below[left] + below[right]).items() if k < len(rows[r])})
        below[left], below[right] = Counter(), Counter()
        below.append(crossing)
        for r in crossing:
            load[r] += 1 << len(crossing)
    scores = {x: 0 for x in range(1, len(component.distances) + 1) if x not in fixed}
    for row, weight in zip(rows, load, strict=True):
        for x in row:
            scores[x] += weight // len(row)
    return max(scores, key=scores.__getitem__, default=None)
