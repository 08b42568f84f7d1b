"""A given number of different solutions of one component, however near to one another, or proof that it has fewer."""

import random

from distmhd.model import Constraint
from distmhd.pulse import beat
from distmhd.space import Component, Space


def different_solutions(space: Space, wanted: int) -> list[int]:
    """`wanted` solutions, or all if there are fewer."""
    component, rng = space.component, random.Random(0)
    found, misses = {space.solution: None}, 0
    while len(found) < wanted:
        beat()
        if space.listed is not None:
            return space.solutions[:wanted]
        solution = space.respond([rng.randint(-9, 9) for _ in component.distances], 0.01)
        if solution is None or solution in found:
            misses += 1
            if misses < 4 + len(found) or space.try_listing(0.01 * misses, 4 * wanted):
                continue
            rows = tuple(_other_than(component, known) for known in found)
            rest = component._replace(constraints=component.constraints + rows)
            if (solution := Space(rest, space.budget).any_solution()) is None:
                break
        found[solution] = None
    return list(found)


def _other_than(component: Component, solution: int) -> Constraint:
    literals = tuple(-x if value else x for x, value in enumerate(component.values(solution), 1))
    return Constraint(literals, 1, len(literals))
