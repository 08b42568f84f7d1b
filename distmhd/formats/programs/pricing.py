"""The objective of a program in terms of its 0/1 variables.

An eliminated slack that has a cost takes its cheapest value, as it does in an optimum. That is how models write a soft
constraint, and it becomes a penalty on what the row lacks.
"""

from collections.abc import Mapping
from fractions import Fraction
from itertools import product
from math import lcm, prod

from distmhd.base import quoted
from distmhd.errors import InputError
from distmhd.formats.programs.elimination import Elimination, Sum
from distmhd.formats.programs.program import Number, Program, Row
from distmhd.model import Constraint, limits
from distmhd.model.constraint import normalised
from distmhd.model.objective import Objective, of_products, plain


def objective_of(program: Program, elimination: Elimination, variable: Mapping[int, int]) -> Objective | None:
    """`variable` numbers the columns that are kept."""
    if not program.costs:
        return None
    try:
        objective = _Pricing(program, elimination, variable).objective()
    except InputError as error:  # Without a gap, the file is of use all the same.
        return Objective(fault=str(error))
    return objective._replace(warnings=tuple(program.cost_warnings), fault=program.cost_fault)


class _Pricing:
    def __init__(self, program: Program, elimination: Elimination, variable: Mapping[int, int]) -> None:
        self._program, self._elimination, self._variable = program, elimination, variable
        self._products: list[tuple[list[int], Number]] = []
        self._penalties: list[tuple[Constraint, Number]] = []
        self._slack_costs: dict[int, Number] = dict.fromkeys(elimination.slacks, 0)
        self._sign = -1 if program.maximise else 1

    def objective(self) -> Objective:
        for columns, cost in self._program.costs:
            slacks = [j for j in columns if j in self._slack_costs]
            if slacks and len(columns) > 1:
                raise self._refusal(slacks[0], "is in a product")
            if slacks:
                self._slack_costs[slacks[0]] += cost
            elif len(columns) == 1 and columns[0] in self._variable:  # Nearly every term, and nothing to expand.
                self._products += [([self._variable[columns[0]]], plain(cost))] if cost else []
            else:
                self._expand([self._elimination.value(j) for j in columns], cost)
        for j, cost in self._slack_costs.items():
            if cost:
                self._price_slack(j, cost)
        objective = of_products(self._products, self._program.maximise)
        return objective._replace(penalties=(*objective.penalties, *self._penalties))

    def _expand(self, factors: list[Sum], cost: Number) -> None:
        choices = [[([self._variable[j]], c) for j, c in f.terms.items()] + [([], f.constant)] for f in factors]
        self._program.document.check_size(None, literals=len(self._products) + prod(map(len, choices)))
        for chosen in product(*choices):
            coefficient = cost
            for _, factor in chosen:
                coefficient *= factor
            if coefficient:
                self._products.append(([x for literals, _ in chosen for x in literals], plain(coefficient)))

    def _price_slack(self, j: int, cost: Number) -> None:
        """It rests at its cheaper bound, and leaves that only as far as its row needs."""
        column, row = self._program.columns[j], self._elimination.slackened.get(j)
        rises = cost * self._sign > 0
        if row is not None and isinstance(column.low if rises else column.high, float):
            return self._follow_row(j, cost, row, rises)
        self._products.append(([], cost * self._resting(j)))
        if row is None:
            return
        step = row.terms[j] if rises else -row.terms[j]  # What the row gains for each unit that the slack moves.
        side = row.low if step > 0 else row.high
        if isinstance(side, float):
            return
        rest = self._others(j, row, step)
        # The slack moves by (side - rest - its own term at rest) / step, where that is positive.
        need = Sum(rest.terms, rest.constant + row.terms[j] * self._resting(j) - side).times(Fraction(1) / step)
        if column.integer and not need.is_whole():
            raise self._refusal(j, "is an integer, and what its constraint lacks need not be")
        self._penalise(j, need, cost if rises else -cost)

    def _follow_row(self, j: int, cost: Number, row: Row, rises: bool) -> None:
        """With no bound of its own on the cheap side, it is always where its row stops it."""
        side = row.low if (row.terms[j] > 0) == rises else row.high
        if isinstance(side, float):
            raise self._refusal(j, "has no bound, so there is no optimum")
        rest = self._others(j, row, None)
        value = Sum(rest.terms, rest.constant - side).times(Fraction(-1) / row.terms[j])
        if self._program.columns[j].integer and not value.is_whole():
            raise self._refusal(j, "is an integer, and what its constraint lacks need not be")
        self._expand([value], cost)

    def _resting(self, j: int) -> Number:
        column = self._program.columns[j]
        if isinstance(bound := column.low if self._slack_costs[j] * self._sign > 0 else column.high, float):
            raise self._refusal(j, "has no bound, so there is no optimum")
        return bound

    def _others(self, j: int, row: Row, step: Number | None) -> Sum:
        """The row without the slack. Another slack in it must be cheapest where it helps the most, as the
        second of a pair of deviations does."""
        if row.condition:
            raise self._refusal(j, "is in an indicator constraint")
        constant: Number = 0
        for k in row.terms.keys() & self._slack_costs.keys() - {j}:
            column, cost = self._program.columns[k], self._slack_costs[k] * self._sign
            helping = column.low if step is not None and row.terms[k] * step < 0 else column.high
            cheap = helping if not cost else column.low if cost > 0 else column.high
            if step is None or isinstance(cheap, float) or cheap != helping:
                raise self._refusal(j, "shares its constraint with another that can do its work")
            constant += row.terms[k] * cheap
        return Sum({k: c for k, c in row.terms.items() if k not in self._slack_costs}, constant)

    def _penalise(self, j: int, value: Sum, cost: Number) -> None:
        """`cost` for each unit by which `value` is below 0."""
        scale = lcm(value.constant.denominator, *(c.denominator for c in value.terms.values()))
        least, most = value.range()
        if (most - least) * scale > limits.MAX_TOTAL_WEIGHT // 8:
            raise self._refusal(j, "is in a constraint with too many digits")
        if most <= 0:
            self._expand([value], -cost)
        elif least < 0:
            literals, weights = [self._variable[k] for k in value.terms], [int(c * scale) for c in value.terms.values()]
            row = normalised(literals, weights, int(-value.constant * scale), limits.MAX_TOTAL_WEIGHT)
            self._penalties.append((row, plain(Fraction(cost) / scale)))

    def _refusal(self, j: int, cause: str) -> InputError:
        column = self._program.columns[j]
        cause = f"the slack {quoted(column.name)} has a cost and {cause}; write it with 0/1 variables"
        return self._program.refusal(column.line, cause)
