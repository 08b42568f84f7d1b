"""The lines of Hoi and Stephan's G2XSAT algorithm for two clauses that overlap: 9, 12 and 15."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from distmhd.published.branching import Branch, Move, cases, deduce, on_exclusive_pair, on_literal, on_pair, rewrite
from distmhd.published.clauses import Clause, exactly, false, negations, opposite, true
from distmhd.published.instance import Instance
from distmhd.published.simplify import forced_by


class Overlap(NamedTuple):
    """Two clauses without repeats: C is `same + flipped + alpha`, and C' is `same + not flipped + beta`."""

    first: Clause
    second: Clause
    first_key: int
    second_key: int
    same: tuple[int, ...]
    flipped: tuple[int, ...]
    alpha: tuple[int, ...]
    beta: tuple[int, ...]


def overlaps(instance: Instance, first_j: int, second_j: int, at_least: int) -> Iterator[Overlap]:
    """The pairs of clauses of the given kinds that share at least so many variables, in both orders."""
    for key, first in instance.clauses.items():
        if first.j != first_j:
            continue
        shared = Counter(other for literal in first.literals for other in instance.occurs[abs(literal)])
        for other, count in shared.items():
            if count >= at_least and other != key and (second := instance.clauses[other]).j == second_j:
                theirs = set(second.literals)
                same = tuple(a for a in first.literals if a in theirs)
                flipped = tuple(a for a in first.literals if -a in theirs)
                alpha, beta = first.without(*same, *flipped), second.without(*same, *negations(flipped))
                yield Overlap(first, second, key, other, same, flipped, alpha, beta)


def line_9(instance: Instance) -> Move | None:
    """Two C1 clauses of three literals share a variable."""
    pair = next(overlaps(instance, 1, 1, at_least=1), None)
    if pair is None:
        return None
    x, *more = pair.same + pair.flipped
    if more:
        return deduce("line 9: forced", *forced_by(pair.first, pair.second))
    return on_literal("line 9: one shared variable", x)


def line_12(instance: Instance) -> Move | None:
    """A C1 clause (x, y, z) shares two or three variables with a C2 clause, which x + y + z = 1 then simplifies."""
    pair = next(overlaps(instance, 1, 2, at_least=2), None)
    if pair is None:
        return None
    same, flipped, alpha, beta = pair.same, pair.flipped, pair.alpha, pair.beta
    match len(same), len(flipped):
        case 3, 0:
            simpler = [exactly(1, *beta)]
        case 2, 1:
            simpler = [exactly(2, *negations(flipped * 2), *beta)]
        case 1, 2:
            simpler = [false(*same), exactly(1, *beta)]
        case 0, 3:
            simpler = [false(*beta)]
        case 0, 2:
            simpler = [exactly(1, *alpha, *beta)]
        case 1, 1:
            simpler = [exactly(2, *same, *same, *alpha, *beta)]
        case _:
            simpler = [exactly(2, *negations(alpha), *beta)]
    return rewrite("line 12", pair.second_key, *simpler)


def line_15(instance: Instance) -> Move | None:
    """Two C2 clauses, each of five literals or more, share at least two variables."""
    # The cases are in order of how few variables C has to itself.
    pair = min(overlaps(instance, 2, 2, at_least=2), key=lambda pair: min(len(pair.alpha), 2), default=None)
    if pair is None:
        return None
    if len(pair.flipped) >= 3:
        # The sum of the two clauses, in which each flipped variable adds 1, is a C1 clause at most.
        total = exactly(4 - len(pair.flipped), *pair.same, *pair.same, *pair.alpha, *pair.beta)
        return rewrite("line 15: three opposite literals", pair.second_key, total)
    if not pair.alpha:
        return _within(pair)
    if len(pair.alpha) == 1:
        return _one_variable_outside(pair)
    if len(pair.same + pair.flipped) == 2:
        return _two_shared(pair)
    return _three_shared(pair)


def _within(pair: Overlap) -> Move:
    """Every variable of C is in C'."""
    name = "line 15: one clause within the other"
    if not pair.flipped:
        return rewrite(name, pair.second_key, false(*pair.beta))
    if len(pair.flipped) == 1:
        return deduce(name, true(*pair.flipped))
    return rewrite(name, pair.second_key, exactly(2, *negations(pair.flipped * 2), *pair.beta))


def _one_variable_outside(pair: Overlap) -> Move:
    """C has one variable x that is not in C'."""
    (x,) = pair.alpha
    if not pair.flipped:
        return rewrite("line 15: one variable outside, same signs", pair.second_key, exactly(1, -x, *pair.beta))
    # Were these two false, `same` would need more true literals in C than it has room for in C'.
    y, z = (*pair.flipped, x)[:2]
    return cases("line 15: one variable outside", opposite(y, z), true(y, z))


def _two_shared(pair: Overlap) -> Move:
    x, y = pair.same + pair.flipped
    if len(pair.same) == 1:
        return cases("line 15: two shared, mixed signs", true(x, y), true(x, -y), false(x))
    return on_pair("line 15: two shared", x, y)


def _three_shared(pair: Overlap) -> Move:
    """Three or more variables are shared, and each clause has at least two of its own."""
    if not pair.flipped:
        splits = ([exactly(j, *pair.same), exactly(2 - j, *pair.alpha), exactly(2 - j, *pair.beta)] for j in (2, 1, 0))
        return Move("line 15: shared subclause", [Branch(split, [pair.first_key, pair.second_key]) for split in splits])
    if len(pair.same) == 1:
        # The sum of the two clauses says that 2x + alpha + beta = 2.
        (x,) = pair.same
        return cases("line 15: three shared, two opposite", false(-x, *pair.alpha, *pair.beta), false(x))
    z = pair.flipped[0]  # It is true in one of the clauses, so no two of `same` are.

    def repay_debt(instance: Instance) -> Move | None:
        return on_literal("line 15: follow-up", z) if instance.degree(z) else None

    return on_exclusive_pair("line 15: three shared, mixed signs", pair.same[0], pair.same[1], if_opposite=repay_debt)
