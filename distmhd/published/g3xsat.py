"""Hoi and Stephan, Section 4: G3XSAT in O(1.5687^n), by removing the C1, C2 and C3 clauses in that order.

A Cj clause needs exactly j true literals. Lines 1 to 5 are the shared simplifications.
"""

from distmhd.published.branching import Algorithm, Branch, Move, deduce, on_exclusive_pair, on_literal, on_pair, rewrite
from distmhd.published.clauses import Clause, equal, opposite
from distmhd.published.instance import Instance
from distmhd.published.simplify import GENERAL, forced_by

SMALL = 6
"""The most variables in a clause with repeats that the paper settles without branching, in G3XSAT or G4XSAT."""


def line_6(instance: Instance) -> Move | None:
    """A C1 clause."""
    clause = next(instance.with_j(1), None)
    return None if clause is None else on_exclusive_pair("line 6", *clause.literals[:2])


def line_7(instance: Instance) -> Move | None:
    """A C2 clause with a repeated literal."""
    clause = first_with_repeats(instance, 2)
    return None if clause is None else remove_repeats("line 7", clause)


def line_8(instance: Instance) -> Move | None:
    """Any other C2 clause."""
    return remove_plain_clause("line 8", instance, 2)


def line_9(instance: Instance) -> Move | None:
    """A C3 clause with a repeated literal."""
    clause = first_with_repeats(instance, 3)
    return None if clause is None else remove_repeats("line 9", clause)


def line_10(instance: Instance) -> Move | None:
    """Any other C3 clause."""
    return remove_plain_clause("line 10", instance, 3)


def first_with_repeats(instance: Instance, j: int) -> Clause | None:
    return next((clause for clause in instance.with_j(j) if clause.repeated()), None)


def remove_repeats(line: str, clause: Clause) -> Move:
    """Take what a small clause forces, or else branch on the literal that is repeated most."""
    if len(clause.variables) <= SMALL and (forced := forced_by(clause)):
        return deduce(f"{line}: forced", *forced)
    return on_literal(f"{line}: repeated literal", clause.repeated()[0])


def remove_plain_clause(line: str, instance: Instance, j: int) -> Move | None:
    """The move for a Cj clause without repeats, which goes by its length."""
    key = next((key for key, clause in instance.clauses.items() if clause.j == j), None)
    if key is None:
        return None
    literals = instance.clauses[key].literals
    if len(literals) < 2 * j:
        return rewrite(f"{line}: negate", key, instance.clauses[key].negated())
    if (j, len(literals)) == (2, 4):
        return two_of_four(f"{line}: four literals", *literals)
    if len(literals) == 2 * j or (j, len(literals)) == (2, 5):
        return on_literal(f"{line}: one literal", literals[0])
    return on_pair(f"{line}: two literals", *literals[:2])


def two_of_four(name: str, x: int, y: int, z: int, w: int) -> Move:
    """Each half of the clause has one true literal, or one half has both."""
    return Move(name, [Branch([opposite(x, y), opposite(z, w)]), Branch([equal(x, y), equal(z, w), opposite(x, z)])])


G3XSAT = Algorithm(GENERAL, (line_6, line_7, line_8, line_9, line_10))
