"""The formula whose solutions are those within a gap, and what they cost."""

from collections.abc import Iterable, Mapping
from functools import cache
from math import floor, inf

from distmhd.errors import InputError, RunError, warn
from distmhd.formats import linear
from distmhd.formula import Formula
from distmhd.gaps.gap import Gap
from distmhd.gaps.linear import linear_form
from distmhd.gaps.optimum import cheapest
from distmhd.model import Constraint
from distmhd.model.objective import Cost, Limit, Objective, plain
from distmhd.space import Budget

_ROUNDED = "the costs have too many digits, so they were rounded to about 18 digits of their total"


def objective_of(formula: Formula) -> Objective:
    objective, name = formula._objective, f"{formula.origin.name}: " if formula.origin else ""
    if objective is None or objective.is_constant:
        raise InputError(
            f"{name}--gap needs an objective, and there is none, or only a constant; give one in OPB, LP, MPS, "
            "OR-Library or WCNF, or leave --gap out"
        )
    if objective.fault:
        raise InputError(f"{objective.fault}, or leave --gap out")
    return objective


def restricted(formula: Formula, gap: Gap, budget: Budget, seconds: float = inf) -> Formula:
    """After `seconds` it goes on from the best solution that is known. What it returns does not depend on which of
    several optima was found, so a checkpoint knows it again."""
    objective = objective_of(formula)
    extended, costs, scale, is_rounded = linear_form(formula, objective)
    if is_rounded:
        warn(_ROUNDED)
    if (best := cheapest(extended, costs.items(), budget, seconds)) is None:
        rows, limit = (Constraint(()),), Limit(None, None, True, frozenset(), (Constraint(()),))
    elif not all(row.holds(best.true) for row in extended.constraints):
        raise RunError("the optimum that was found breaks a constraint, so the result is withheld")
    else:
        allowed = gap.beyond(optimum := objective.cost(best.true))
        warn_of_a_zero_optimum(gap, optimum)
        rows = (_cost_row(costs, best.true, slack := floor(allowed * scale)),)
        parts = tuple(_cost_row(part, best.true, 0) for part in best.parts) if best.proven and not slack else rows
        cost_limit = plain(optimum - allowed if objective.maximise else optimum + allowed)
        limit = Limit(optimum, cost_limit, best.proven, best.true, parts)
    return extended._with(constraints=(*extended.constraints, *rows), _limit=limit)


def warn_of_a_zero_optimum(gap: Gap, optimum: object) -> None:
    if gap.in_percent and gap.size and optimum == 0:
        warn("the optimum is 0, so a percentage of it means the optima only; give a number")


def costs_of(formula: Formula, solutions: Iterable[Iterable[int]], budget: Budget) -> list[Cost] | None:
    """None without a gap. Where hidden variables have costs, a solution costs what its cheapest completion does."""
    if formula._limit is None:
        return None
    objective, shown = objective_of(formula), formula.projection
    if shown is None or objective.variables() <= shown:
        return [objective.cost(set(true)) for true in solutions]

    @cache
    def completed(true: frozenset[int]) -> Cost:
        units = (Constraint((x if x in true else -x,)) for x in sorted(shown))
        fixed = formula._with(constraints=(*formula.constraints[:-1], *units), _limit=None)
        best = cheapest(fixed, formula.constraints[-1].terms(), budget)
        if best is None or not formula.constraints[-1].holds(best.true):
            raise RunError("a solution that was found has no completion within the gap, so the result is withheld")
        return objective.cost(best.true)

    return [completed(shown.intersection(true)) for true in solutions]


def _cost_row(costs: Mapping[int, int], best: frozenset[int], slack: int) -> Constraint:
    return linear.row(list(costs), list(costs.values()), None, sum(costs[x] for x in costs.keys() & best) + slack)
