"""Cases 1.i to 1.iv of the MHD algorithm for any constraint, and the split into independent components.

At the root the two sides are equal, so one copy of the formula stands for both. Each rule runs over the whole
formula at once, in linear time.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, product
from math import gcd
from typing import NamedTuple

from distmhd.formula import Formula
from distmhd.kernels._native import MOST_COVER_ITEMS
from distmhd.model import Constraint
from distmhd.pulse import beat
from distmhd.space.component import Component

# Links can force values and so make more links. The kernels cope with what a few rounds leave.
ROUNDS = 8


class Simplified(NamedTuple):
    """A formula as independent components, with the way back to its own variables."""

    components: list[Component]
    members: list[list[int]]
    """For each component, the formula's variable behind each of its own."""
    free: dict[int, int]
    """The variables in no constraint, with their distances."""
    meaning: list[int]
    """For each variable, the literal that it equals, or plus or minus `len(meaning)` for true or false."""

    def whole(self, solutions: Sequence[int], true_free: Iterable[int]) -> frozenset[int]:
        """The true variables, given a solution of each component as a bit set and the true free variables."""
        true = {len(self.meaning), *true_free}
        for component, members, solution in zip(self.components, self.members, solutions, strict=True):
            true.update(x for x, value in zip(members, component.values(solution), strict=True) if value)
        return frozenset(x for x, literal in enumerate(self.meaning) if x and (abs(literal) in true) == (literal > 0))


class _ContradictionError(Exception):
    """Case 1.i: the formula has no solution."""


class _Equalities:
    """Literals known to be equal, as a union-find forest with signs. The literal `true` is a constant."""

    def __init__(self, variables: int) -> None:
        self.true = variables + 1
        self._parent = list(range(variables + 2))
        self.changes = 0

    def find(self, literal: int) -> int:
        parent = self._parent
        while (above := parent[abs(literal)]) != abs(literal):
            parent[abs(literal)] = above = parent[above] if above > 0 else -parent[-above]
            literal = above if literal > 0 else -above
        return literal

    def equate(self, first: int, second: int) -> None:
        gone, kept = sorted((self.find(first), self.find(second)), key=abs)
        if gone == -kept:
            raise _ContradictionError
        if gone != kept:
            self._parent[abs(gone)] = kept if gone > 0 else -kept
            self.changes += 1


def simplify(formula: Formula, measured: Collection[int] | None = None) -> Simplified | None:
    """None if that already shows that there is no solution. Distance is on `measured`, by default on all."""
    variables = formula.variables + formula.helpers
    known = _Equalities(variables)
    try:
        rows = _substitute(formula.constraints, known)
        for _ in range(ROUNDS):
            before = known.changes
            _force_values(rows, known)
            if known.changes > before:
                rows, before = _substitute(rows, known), known.changes
            # Links bring negations, which the kernel for small exact covers does not take.
            if not _is_small_cover(rows):
                _link_pairs(rows, known)
                _link_overlapping_clauses(rows, known)
            if known.changes == before:
                break
            rows = _substitute(rows, known)
    except _ContradictionError:
        return None
    meaning = [known.find(x) for x in range(variables + 1)]
    distances = dict.fromkeys((x for x in range(1, variables + 1) if meaning[x] == x), 0)
    for x in range(1, formula.variables + 1) if measured is None else measured:
        if abs(meaning[x]) != known.true:
            distances[abs(meaning[x])] += 1
    components, members = [], []
    for group in _connected(rows, variables):
        members.append(sorted({abs(literal) for row in group for literal in row.literals}))
        components.append(Component(_renumbered(group, members[-1]), tuple(map(distances.pop, members[-1]))))
    return Simplified(components, members, distances, meaning)


def _beating(rows: Iterable[Constraint]) -> Iterator[Constraint]:
    for number, row in enumerate(rows):
        if number % 1024 == 0:
            beat()
        yield row


def _substitute(rows: Iterable[Constraint], known: _Equalities) -> list[Constraint]:
    """Case 1.ii: rows over the variables that are left, each once. Rows that differ only in bounds become one."""
    bounds: dict[tuple[tuple[int, ...], tuple[int, ...] | None], tuple[int, int]] = {}
    for row in _beating(rows):
        literals, low, high, weights = _normal_form(row, known)
        total = sum(weights) if weights else len(literals)
        least, most = bounds.get((literals, weights), (0, total))
        least, most = max(least, low), min(most, high)
        if least > most:
            raise _ContradictionError
        if least > 0 or most < total:
            bounds[literals, weights] = least, most
    return [Constraint(literals, low, high, weights) for (literals, weights), (low, high) in bounds.items()]


def _normal_form(row: Constraint, known: _Equalities) -> Constraint:
    """Variables in rising order, the first unnegated, and weights with no common factor."""
    found = sorted(map(known.find, row.literals), key=abs)
    if row.weights or not found or abs(found[-1]) == known.true or len(set(map(abs, found))) < len(found):
        return _collect_terms(row, known)
    if found[0] > 0:
        return Constraint(tuple(found), row.low, row.high)
    return Constraint(tuple([-literal for literal in found]), len(found) - row.high, len(found) - row.low)


def _collect_terms(row: Constraint, known: _Equalities) -> Constraint:
    """The normal form of a row with weights, constants or repeated variables."""
    coefficients: dict[int, int] = defaultdict(int)
    constant = 0
    for literal, weight in row.terms():
        literal = known.find(literal)
        coefficients[abs(literal)] += weight if literal > 0 else -weight
        if literal < 0:
            constant += weight
    constant += coefficients.pop(known.true, 0)
    terms = sorted(term for term in coefficients.items() if term[1])
    low, high = row.low - constant, row.high - constant
    if not terms:
        return Constraint((), low, high)
    unit = gcd(*coefficients.values())
    if terms[0][1] < 0:
        unit, low, high = -unit, high, low
    low, high = -(-low // unit), high // unit
    literals = tuple(x if c // unit > 0 else -x for x, c in terms)
    weights = tuple(abs(c // unit) for _, c in terms)
    negated = sum(weight for literal, weight in zip(literals, weights, strict=True) if literal < 0)
    return Constraint(literals, low + negated, high + negated, weights if max(weights) > 1 else None)


def _force_values(rows: list[Constraint], known: _Equalities) -> None:
    """Case 1.iii for one variable: a literal that is too heavy to be true, or to be false, is fixed."""
    # For each row, how much more weight may become false, and how much true.
    room = [[sum(row.weights or (len(row.literals),)) - row.low, row.high] for row in rows]
    tight = [r for r, row in enumerate(rows) if min(room[r]) < max(row.weights or (1,))]
    if not tight:
        return
    unforced = [sorted((weight, literal) for literal, weight in row.terms()) for row in _beating(rows)]
    occurrences = defaultdict(list)
    for r, row in enumerate(_beating(rows)):
        for literal, weight in row.terms():
            occurrences[abs(literal)].append((r, literal, weight))
    while tight:
        terms, limits = unforced[tight[-1]], room[tight.pop()]
        if min(limits) < 0:
            raise _ContradictionError
        while terms and terms[-1][0] > min(limits):
            weight, literal = terms.pop()
            if abs(literal) in occurrences:
                beat()
                true = literal if weight > limits[0] else -literal
                known.equate(true, known.true)
                for r, other, other_weight in occurrences.pop(abs(literal)):
                    room[r][other == true] -= other_weight
                    tight.append(r)


def _link_pairs(rows: list[Constraint], known: _Equalities) -> None:
    """Case 1.iii for two variables: exactly one of two literals is true, so each is the other's negation."""
    for literals, low, high, weights in _beating(rows):
        if len(literals) == 2 and low > 0 and high < sum(weights or (2,)):
            known.equate(literals[0], -literals[1])


def _link_overlapping_clauses(rows: list[Constraint], known: _Equalities) -> None:
    """Case 1.iv: two equalities of three variables share two, which may fix or link any of the four."""
    first_with: dict[tuple[int, int], Constraint] = {}
    for row in _beating(rows):
        if len(row.literals) == 3 and row.low == row.high:
            for pair in combinations(map(abs, row.literals), 2):
                if (other := first_with.setdefault(pair, row)) is not row:
                    _equate_by_trial([row, other], known)


def _equate_by_trial(rows: list[Constraint], known: _Equalities) -> None:
    variables = sorted({abs(literal) for row in rows for literal in row.literals})
    trials = ({known.true, *literals} for literals in product(*((x, -x) for x in variables)))
    solutions = [true for true in trials if all(row.holds(true) for row in rows)]
    if not solutions:
        raise _ContradictionError
    for x, y in combinations([*variables, known.true], 2):
        if len(same := {(x in true) == (y in true) for true in solutions}) == 1:
            known.equate(x, y if same.pop() else -y)


def _is_small_cover(rows: list[Constraint]) -> bool:
    """Few items and many options: with fewer options, another kernel is as good."""
    return (
        len(rows) <= MOST_COVER_ITEMS
        and all(row.high == 1 and not row.weights and min(row.literals) > 0 for row in rows)
        and sum(len(row.literals) for row in rows) > 8 * len(rows)
    )


def _connected(rows: list[Constraint], variables: int) -> Iterable[list[Constraint]]:
    together = _Equalities(variables)
    for row in _beating(rows):
        last = abs(row.literals[-1])
        for literal in row.literals[:-1]:
            together.equate(abs(literal), last)
    groups = defaultdict(list)
    for row in _beating(rows):
        groups[together.find(abs(row.literals[0]))].append(row)
    return groups.values()


def _renumbered(rows: list[Constraint], members: list[int]) -> tuple[Constraint, ...]:
    number = {x: k for k, x in enumerate(members, 1)}
    return tuple(
        Constraint(tuple(number[x] if x > 0 else -number[-x] for x in literals), low, high, weights)
        for literals, low, high, weights in _beating(rows)
    )
