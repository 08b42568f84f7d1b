"""Hoi and Stephan, Section 3: G2XSAT in O(1.3674^n), by removing repeats, overlaps and heavy variables.

A Cj clause needs exactly j true literals. Lines 1 to 6 are the shared simplifications, and each line counts on the
earlier ones not applying. Where a branch takes a debt, the paper repays it with a follow-up branching: that is
given here as a follow-up, unless it is just Line 8 or 13. A follow-up is dropped if its variables have gone.
"""

from distmhd.published.branching import Algorithm, Branch, Move, cases, deduce, on_exclusive_pair, on_literal, on_pair
from distmhd.published.clauses import Clause, false, true
from distmhd.published.g2xsat_overlaps import line_9, line_12, line_15
from distmhd.published.g3xsat import first_with_repeats, two_of_four
from distmhd.published.instance import Instance
from distmhd.published.matching import values_by_matching
from distmhd.published.simplify import GENERAL, forced_by


def line_7(instance: Instance, key: int) -> bool:
    """Two of three literals are true, so one of their negations is."""
    clause = instance.clauses[key]
    if clause.j != 2 or len(clause.literals) != 3:
        return False
    instance.replace(key, clause.negated())
    return True


def line_8(instance: Instance) -> Move | None:
    """A C1 clause of four literals or more."""
    clause = next((clause for clause in instance.with_j(1) if len(clause.literals) >= 4), None)
    return None if clause is None else on_exclusive_pair("line 8", *clause.literals[:2])


def line_10(instance: Instance) -> Move | None:
    """A C2 clause in which at least two literals occur twice."""
    clause = next((clause for clause in instance.with_j(2) if len(clause.repeated()) >= 2), None)
    if clause is None:
        return None
    if len(clause.variables) <= 4:
        return deduce("line 10: forced", *forced_by(clause))
    return on_exclusive_pair("line 10: two repeated literals", *clause.repeated()[:2])


def line_11(instance: Instance) -> Move | None:
    """A C2 clause in which one literal x occurs twice."""
    clause = first_with_repeats(instance, 2)
    if clause is None:
        return None
    (x,) = clause.repeated()
    if len(clause.literals) <= 4:
        return deduce("line 11: forced", *forced_by(clause))
    if len(clause.literals) == 5 and not any(-x in other.literals for other in instance.with_j(1)):
        for other in _c1_neighbours(instance, clause).values():
            outside = other.variables - clause.variables
            if len(outside) <= 1:
                if forced := forced_by(clause, other):
                    return deduce("line 11: forced with a C1 clause", *forced)
                return on_literal("line 11: third literal of a C1 clause", outside.pop())
    return on_literal("line 11: repeated literal", x)


def line_13(instance: Instance) -> Move | None:
    """A C2 clause of four literals."""
    clause = next((clause for clause in instance.with_j(2) if len(clause.literals) == 4), None)
    if clause is None:
        return None
    light = list(_c1_neighbours(instance, clause))
    if len(light) >= 2:
        return on_pair("line 13: two C1 neighbours", *light[:2])
    return two_of_four("line 13: at most one C1 neighbour", *clause.literals)


def line_14(instance: Instance) -> Move | None:
    """A C2 clause shares one variable with each of some C1 clauses."""
    each = (_c1_neighbours(instance, clause) for clause in instance.with_j(2))
    neighbours = max(each, key=lambda found: min(len(found), 3), default=None)
    if not neighbours:
        return None
    if len(neighbours) == 1:
        return on_literal("line 14: one C1 neighbour", *neighbours)
    if len(neighbours) == 2:
        x, y = neighbours
        return on_literal("line 14: two C1 neighbours", x, if_true=lambda later: _branch_on_neighbour(later, y))
    # Of any three literals, two agree on whether their C1 clause has them with the same sign.
    kept = [literal for literal, other in neighbours.items() if literal in other.literals]
    negated = [literal for literal in neighbours if literal not in kept]
    y, z, *_ = max(kept, negated, key=len)
    x = next(literal for literal in neighbours if literal not in (y, z))
    return on_literal("line 14: three C1 neighbours", x, if_true=lambda later: _branch_on_neighbours(later, y, z))


def _branch_on_neighbour(instance: Instance, y: int) -> Move | None:
    return on_literal("line 14: follow-up on one literal", y) if instance.degree(y) else None


def _branch_on_neighbours(instance: Instance, y: int, z: int) -> Move | None:
    """y and z are now in one C1 clause. Linking them leaves a variable with both signs in C1 clauses, to resolve."""
    if not (instance.degree(y) and instance.degree(z)):
        return None
    name = "line 14: follow-up on two literals"
    return on_exclusive_pair(name, y, z, if_opposite=lambda later: _resolve(later, y) or _resolve(later, z))


def _resolve(instance: Instance, x: int) -> Move | None:
    """With C1 clauses (x, alpha) and (-x, beta), x is the sum of beta and -x the sum of alpha, in every clause."""
    c1_clauses = [clause for clause in instance.around(x) if clause.j == 1]
    alpha = next((clause.without(x) for clause in c1_clauses if x in clause.literals), None)
    beta = next((clause.without(-x) for clause in c1_clauses if -x in clause.literals), None)
    if alpha is None or beta is None:
        return None
    instance.substitute(x, beta, alpha)  # No added clause can say this, and with one branch it may be done at once.
    return deduce("line 14: resolution")


def _c1_neighbours(instance: Instance, clause: Clause) -> dict[int, Clause]:
    """The literals of a C2 clause whose variable is in a C1 clause, each with that clause: after Line 9 it has one."""
    return {literal: other for literal in clause.literals for other in instance.around(literal) if other.j == 1}


def line_16(instance: Instance) -> Move | None:
    """A heavy variable, unless it is in just three clauses of six literals, with one sign and no heavy neighbour."""
    heavy = [x for x in instance.occurs if instance.degree(x) >= 3]
    for x in heavy:
        if len({x in clause.literals for clause in instance.around(x)}) == 2:
            return on_literal("line 16: both signs", x)
    for x in heavy:
        clauses = instance.around(x)
        if [len(clause.literals) for clause in clauses] != [6, 6, 6]:
            return on_literal("line 16: one sign", x if x in clauses[0].literals else -x)
    for clause in instance.with_j(2):
        literals = [literal for literal in clause.literals if instance.degree(literal) >= 3]
        if len(literals) >= 2:
            x, y, *_ = literals
            return cases("line 16: two heavy variables", true(x, y), true(x, -y), true(-x, y), false(x, y))
    return None


def lines_17_and_18(instance: Instance) -> Move:
    """Try every value of the heavy variables that are left, and match. Neither goes back to the earlier lines."""
    x = next((x for x in instance.occurs if instance.degree(x) >= 3), None)
    if x is None:
        return deduce("line 18: matching", *values_by_matching(instance))
    return Move("line 17", [Branch([value], then=lines_17_and_18) for value in (true(x), false(x))])


G2XSAT = Algorithm(
    {**GENERAL, "line 7": line_7},
    (line_8, line_9, line_10, line_11, line_12, line_13, line_14, line_15, line_16, lines_17_and_18),
)
