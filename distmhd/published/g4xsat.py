"""Hoi and Stephan, Section 5: G4XSAT in O(1.6545^n). It is G3XSAT with two more lines, for the C4 clauses."""

from collections import Counter

from distmhd.published.branching import Algorithm, Move, on_pair
from distmhd.published.g3xsat import G3XSAT, first_with_repeats, remove_plain_clause, remove_repeats
from distmhd.published.instance import Instance

BRANCHED_IN_PAIRS = ([1, 1, 1, 1, 2, 2], [1, 1, 1, 2, 2, 2])
"""The repeats in the two C4 clauses of six variables for which Line 11 branches on two literals."""


def line_11(instance: Instance) -> Move | None:
    """A C4 clause with a repeated literal."""
    clause = first_with_repeats(instance, 4)
    if clause is None:
        return None
    if sorted(Counter(clause.literals).values()) in BRANCHED_IN_PAIRS:
        return on_pair("line 11: two repeated literals", *clause.repeated()[:2])
    return remove_repeats("line 11", clause)


def line_12(instance: Instance) -> Move | None:
    """Any other C4 clause."""
    return remove_plain_clause("line 12", instance, 4)


G4XSAT = Algorithm(G3XSAT.simplifications, (*G3XSAT.rules, line_11, line_12))
