"""A given number of different solutions of one component, however near to one another, or proof that it has fewer."""

import random
from collections.abc import Iterable

from distmhd.model import Constraint
from distmhd.pulse import beat
from distmhd.space import Compiler, Component, Space
from distmhd.space.finding import Finder
from distmhd.space.space import efforts

MISSES = 4
"""Responses to random gains end after this many more misses than hits."""


def different_solutions(space: Space, wanted: int, shown: int) -> list[int]:
    """`wanted` solutions that differ on the bits of `shown`, or all if there are fewer."""
    component, rng = space.component, random.Random(0)
    found = {space.solution & shown: space.solution}
    for effort in efforts():
        if space.listed is not None or (len(found) < wanted and space.try_listing(effort, 1000 * wanted)):
            return list({solution & shown: solution for solution in space.solutions}.values())[:wanted]
        misses = 0
        while len(found) < wanted and misses < MISSES + len(found) * space.is_explicit:
            beat()
            solution = space.respond([rng.randint(-9, 9) for _ in component.distances], effort / MISSES)
            if solution is None or solution & shown in found:
                misses += 1
            else:
                found[solution & shown] = solution
        while len(found) < wanted:
            finder = Finder(Compiler(_without(component, found, shown)), space.budget.threads)
            finder.take_turn(effort)
            if finder.refuted:
                return list(found.values())
            if finder.found is None:
                break
            found[finder.found & shown] = finder.found
        else:
            break
    return list(found.values())


def _without(component: Component, solutions: Iterable[int], shown: int) -> Component:
    variables = [x for x, is_shown in enumerate(component.values(shown), 1) if is_shown]
    others = (tuple(-x if solution >> x - 1 & 1 else x for x in variables) for solution in solutions)
    return component._replace(constraints=(*component.constraints, *(Constraint(row, 1, len(row)) for row in others)))
