"""A given number of different solutions of one component, however near to one another, or proof that it has fewer."""

import random
from collections.abc import Iterable

from distmhd.apart.replacing import Replacing
from distmhd.model import Constraint
from distmhd.pulse import beat
from distmhd.space import Compiler, Component, Space, Use
from distmhd.space.finding import CP_SAT_EFFORT, Finder
from distmhd.space.space import BOUNDING_EFFORT, efforts

MISSES = 4
"""Responses to random gains end after this many more misses than hits."""


def different_solutions(space: Space, wanted: int, shown: int) -> list[int]:
    """`wanted` solutions that differ on the bits of `shown`, or all if there are fewer."""
    component, rng = space.component, random.Random(0)
    found, by_true = {space.solution & shown: space.solution}, True
    replacing = None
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
        if space.needs_bounding and len(found) < wanted:
            if effort >= BOUNDING_EFFORT:
                on_shown = component._replace(distances=tuple(component.values(shown)))
                replacing = replacing or Replacing([on_shown], space.budget.threads, wanted)
                while len(found) < wanted and (solution := replacing.farthest(list(found.values()), 1)) is not None:
                    found[solution & shown] = solution
            if len(found) < wanted and (space.take_turn(effort, Use()) or effort < CP_SAT_EFFORT):
                continue
        while len(found) < wanted:
            finder = Finder(Compiler(without(component, found, shown, by_true)), space.budget.threads)
            finder.take_turn(effort, space.finder.cp_sat_seconds > 0)
            if finder.found is not None:
                found[finder.found & shown] = finder.found
            elif not finder.refuted:
                break
            elif not by_true:
                return list(found.values())
            else:
                by_true = False
        else:
            break
    return list(found.values())


def without(component: Component, solutions: Iterable[int], shown: int, by_true: bool) -> Component:
    """`by_true` asks for more, in a far shorter clause: that a true variable of each solution is false."""
    variables = [x for x, is_shown in enumerate(component.values(shown), 1) if is_shown]
    flipped = ([-x if values[x - 1] else x for x in variables] for values in map(component.values, solutions))
    others = (tuple(x for x in literals if x < 0 or not by_true) for literals in flipped)
    rows = (*component.constraints, *(Constraint(row, 1, len(row)) for row in others))
    return component._replace(constraints=rows, cost_rows=0)
