"""A given number of different solutions of one component, however near to one another, or proof that it has fewer."""

import random

from distmhd.apart.part import Part
from distmhd.component import Component
from distmhd.formula import Constraint
from distmhd.pulse import beat


def different_solutions(part: Part, first: int, wanted: int) -> list[int]:
    """`wanted` solutions, or all if there are fewer."""
    component, rng = part.component, random.Random(0)
    found, misses = {first: None}, 0
    while len(found) < wanted:
        beat()
        if part.listed is not None:
            return part.solutions[:wanted]
        solution = part.respond([rng.randint(-9, 9) for _ in component.distances], 0.01)
        if solution is None or solution in found:
            misses += 1
            if misses < 4 + len(found) or part.try_listing(0.01 * misses, 4 * wanted):
                continue
            rows = tuple(_other_than(component, known) for known in found)
            rest = component._replace(constraints=component.constraints + rows)
            if (solution := Part(rest, part.settings, part.memory).any_solution()) is None:
                break
        found[solution] = None
    return list(found)


def _other_than(component: Component, solution: int) -> Constraint:
    literals = tuple(-x if value else x for x, value in enumerate(component.values(solution), 1))
    return Constraint(literals, 1, len(literals))
