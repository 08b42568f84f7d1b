"""A whole formula as the product of its components' spaces."""

from collections import Counter
from collections.abc import Collection, Iterator
from math import prod

from distmhd.formula import Formula
from distmhd.kernels._native import CHECK_PRIME
from distmhd.pulse import beat
from distmhd.space.budget import Budget
from distmhd.space.simplify import Simplified, simplify
from distmhd.space.space import Space


def spaces(simplified: Simplified, budget: Budget) -> Iterator[tuple[Space, int]]:
    """Each different component with its number of copies. The small ones, being quick to refute, go first."""
    for component, copies in sorted(Counter(simplified.components).items(), key=lambda item: len(item[0].distances)):
        beat()
        yield Space(component, budget), copies


def satisfy(
    formula: Formula, measured: Collection[int] | None, budget: Budget
) -> tuple[Simplified, list[Space]] | None:
    """The simplified formula and each component's space, with a solution found in it. None if there is no solution."""
    if (simplified := simplify(formula, measured)) is None:
        return None
    found = {}
    for space, _ in spaces(simplified, budget):
        if space.any_solution() is None:
            return None
        found[space.component] = space
    return simplified, [found[component] for component in simplified.components]


def count_solutions(simplified: Simplified | None, budget: Budget, measure: bool = False) -> tuple[int, int | None]:
    """The number of solutions. With `measure`, also their `total_distance`, if every component can give its own."""
    if simplified is None:
        return 0, None
    counts = Counter({2: len(simplified.free)})
    pairs = pow(4, len(simplified.free), CHECK_PRIME)
    total = pairs * sum(simplified.free.values()) * pow(2, -1, CHECK_PRIME)
    for space, copies in spaces(simplified, budget):
        if not (count := space.count()):
            return 0, None
        counts[count] += copies
        if not measure or (own := space.total_distance()) is None:
            measure = False
            continue
        for _ in range(copies):
            total, pairs = (total * count**2 + pairs * own) % CHECK_PRIME, pairs * count**2 % CHECK_PRIME
    return prod(count**copies for count, copies in counts.items()), total % CHECK_PRIME if measure else None
