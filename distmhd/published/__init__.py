"""The published algorithms for exact satisfiability, each as its paper gives it. See docs/published.md.

Each adds to `counters` the leaves of its search tree, under "leaves", and one key for each rule that fired.
"""

from collections import Counter

from distmhd.errors import InputError
from distmhd.formula import Formula

DECIDE_METHODS = ("bonnet-paschos", "hoi-stephan", "split-and-list")
FARTHEST_METHODS = ("dahllof-p", "dahllof-q")


def decide(formula: Formula, method: str, memory: int, counters: Counter[str]) -> frozenset[int] | None:
    """The true variables of a solution, helpers left out, or None if there is none. `memory` is in bytes."""
    if method == "bonnet-paschos":
        from distmhd.published import bonnet_paschos

        solution = bonnet_paschos.decide(formula, counters)
    elif method == "hoi-stephan":
        from distmhd.published import hoi_stephan

        solution = hoi_stephan.decide(formula, counters)
    elif method == "split-and-list":
        from distmhd.published import split_and_list

        solution = split_and_list.decide(formula, memory, counters)
    else:
        raise InputError(f"{method!r} is not a published method for decide: use one of {', '.join(DECIDE_METHODS)}")
    return None if solution is None else _shown(formula, solution)


def farthest(
    formula: Formula, method: str, measured: frozenset[int] | None, at_least: int | None, counters: Counter[str]
) -> tuple[frozenset[int], frozenset[int]] | None:
    """Two solutions as far apart as any on the `measured` variables (default: all), or None if there is no solution.

    With `at_least`, any two that are at least so far apart, or None if there are none.
    """
    if measured is None:
        measured = frozenset(range(1, formula.variables + 1))
    if method == "dahllof-p":
        from distmhd.published import dahllof_p

        pair = dahllof_p.farthest(formula, measured, at_least, counters)
    elif method == "dahllof-q":
        from distmhd.published import dahllof_q

        pair = dahllof_q.farthest(formula, measured, at_least, counters)
    else:
        raise InputError(f"{method!r} is not a published method for farthest: use one of {', '.join(FARTHEST_METHODS)}")
    return None if pair is None else (_shown(formula, pair[0]), _shown(formula, pair[1]))


def _shown(formula: Formula, solution: frozenset[int]) -> frozenset[int]:
    return frozenset(x for x in solution if x <= formula.variables)
