"""From a linear row with any integer coefficients to a Constraint."""

from collections.abc import Sequence
from math import gcd

from distmhd.errors import InputError
from distmhd.model import limits
from distmhd.model.constraint import Constraint, normalised

NON_LINEAR = "a product of variables is not linear; replace it by a new variable and linear constraints"


def row(literals: Sequence[int], coefficients: Sequence[int], low: int | None, high: int | None) -> Constraint:
    """`low <= sum of coefficient * literal <= high` in lowest terms, where None is no bound."""
    divisor = gcd(*coefficients) or 1
    if divisor > 1:
        coefficients = [coefficient // divisor for coefficient in coefficients]
    if max(map(abs, coefficients), default=0) > limits.MAX_WEIGHT:
        raise InputError(limits.HEAVY_WEIGHT)
    total, size = sum(coefficients), sum(map(abs, coefficients))
    least, most = (total - size) // 2, (total + size) // 2
    low = least if low is None else max(least, -(-low // divisor))
    high = most if high is None else min(most, high // divisor)
    if low > high:
        return Constraint(())  # the empty clause, which nothing satisfies
    return normalised(literals, coefficients, low, high)
