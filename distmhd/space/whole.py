"""A whole formula as the product of its components' spaces."""

from collections import Counter
from collections.abc import Collection, Iterator
from math import prod
from typing import NamedTuple

from distmhd.formula import Formula
from distmhd.kernels._native import CHECK_PRIME
from distmhd.pulse import beat
from distmhd.space.budget import Budget
from distmhd.space.component import Component, bits_of
from distmhd.space.refine import refine
from distmhd.space.simplify import Simplified, simplify, split
from distmhd.space.space import Space, Use


class Whole(NamedTuple):
    simplified: Simplified
    budget: Budget
    begun: dict[Component, Space]
    """The spaces that simplifying has had a look at."""

    @staticmethod
    def of(simplified: Simplified | None, budget: Budget, use: Use) -> "Whole | None":
        """None if simplifying shows that there is no solution."""
        begun: dict[Component, Space] = {}
        refined = simplified and refine(simplified, budget, use, begun)
        return refined and Whole(refined, budget, begun)

    def spaces(self) -> Iterator[tuple[Space, int]]:
        """Each different component with its number of copies. The small ones, being quick to refute, go first."""
        counted = Counter(self.simplified.components)
        for component, copies in sorted(counted.items(), key=lambda item: len(item[0].distances)):
            beat()
            yield self.begun.pop(component) if component in self.begun else Space(component, self.budget), copies


class Satisfied(NamedTuple):
    """A simplified formula, with a space for each component and a solution found in it. The spaces are of whole
    solutions, whatever the projection."""

    simplified: Simplified
    spaces: list[Space]


def satisfy(
    formula: Formula, measured: Collection[int] | None, budget: Budget, refining: bool = True
) -> Satisfied | None:
    """None if there is no solution. `refining` pays where more than one solution is wanted."""
    simplified = simplify(formula, measured)
    begun: dict[Component, Space] = {}
    if simplified and refining:
        simplified = refine(simplified, budget, Use(compares_pairs=True, projects=False), begun)
    if simplified is None:
        return None
    found, members = {}, dict(zip(simplified.components, simplified.members, strict=True))
    for component in sorted(dict.fromkeys(simplified.components), key=lambda component: len(component.distances)):
        beat()
        found[component] = space = begun.get(component) or Space(component._replace(hidden=()), budget)
        if formula._limit:
            space.finder.found = bits_of([x in formula._limit.best for x in members[component]])
        if space.any_solution() is None:
            return None
    return Satisfied(simplified, [found[component] for component in simplified.components])


def count_solutions(simplified: Simplified | None, budget: Budget, measure: bool = False) -> tuple[int, int | None]:
    """The number of solutions. With `measure`, also their `total_distance`, if every component can give its own."""
    if (whole := Whole.of(simplified, budget, Use(counts_only=not measure))) is None:
        return 0, None
    free = whole.simplified.free
    counts = Counter({2: len(free)})
    pairs = pow(4, len(free), CHECK_PRIME)
    total = pairs * sum(free.values()) * pow(2, -1, CHECK_PRIME)
    for space, copies in whole.spaces():
        if not (count := _count_in_branches(space, Use(counts_only=not measure))):
            return 0, None
        counts[count] += copies
        if not measure or (own := space.total_distance()) is None:
            measure = False
            continue
        for _ in range(copies):
            total, pairs = (total * count**2 + pairs * own) % CHECK_PRIME, pairs * count**2 % CHECK_PRIME
    return prod(count**copies for count, copies in counts.items()), total % CHECK_PRIME if measure else None


def _count_in_branches(space: Space, use: Use) -> int:
    """It branches wherever nothing fits the memory."""
    space.survey_to_the_end(use)
    if space.is_counted:
        return space.count()
    x, true = space.branching_order()[0], len(space.component.distances) + 1
    return sum(count_solutions(split(space.component, [(literal, true)]), space.budget)[0] for literal in (-x, x))
