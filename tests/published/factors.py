"""The branching factors of the Hoi and Stephan rules, computed by running the code on the shapes of each rule.

`python -m tests.published.factors` prints them. A shape stands alone, and a variable that leaves its last clause
without being eliminated gets weight 1, as if it were still in some other clause: the paper's worst case.
"""

from collections import Counter
from functools import cache
from itertools import combinations_with_replacement, count, product
from math import ceil
from typing import NamedTuple

from distmhd.published.branching import Branch
from distmhd.published.clauses import exactly
from distmhd.published.g2xsat import G2XSAT
from distmhd.published.g3xsat import G3XSAT
from distmhd.published.g4xsat import G4XSAT
from distmhd.published.instance import Instance

ALGORITHMS = {2: G2XSAT, 3: G3XSAT, 4: G4XSAT}
WEIGHTS = {2: {1: 0.8039}, 3: {1: 0.6985, 2: 0.875}, 4: {1: 0.6464, 2: 0.8376, 3: 0.9412}}
BOUNDS = {2: 1.3674, 3: 1.5687, 4: 1.6545}
FOLLOW_UPS = {2: 3, 3: 1, 4: 1}
"""How many further branchings the paper's analysis adds to a rule, by debts or by vector addition."""


def single_clauses(j, most_variables):
    """Every Cj clause of positive literals, up to renaming."""
    for size in range(2, most_variables + 1):
        for repeats in combinations_with_replacement(range(1, j + 1), size):
            yield [exactly(j, *(x for x, times in enumerate(repeats, 1) for _ in range(times)))]


def clause_pairs(first_j, second_j, lengths, second_lengths):
    """Every way for two clauses without repeats to overlap."""
    for length, other in product(lengths, second_lengths):
        for shared in range(1, min(length, other) + 1):
            for flipped in range(shared + 1):
                common = [-x if x <= flipped else x for x in range(1, shared + 1)]
                own = range(length + 1, length + 1 + other - shared)
                yield [exactly(first_j, *range(1, length + 1)), exactly(second_j, *common, *own)]


def with_c1_neighbours(clause, most):
    """The clause with a C1 clause of its own on each of up to `most` variables, with either sign."""
    times = Counter(clause.literals)
    seen = set()
    for signs in product((0, 1, -1), repeat=len(times)):
        kind = tuple(sorted(zip(times.values(), signs, strict=True)))
        if kind not in seen and sum(map(abs, signs)) <= most:
            seen.add(kind)
            fresh = count(len(times) + 1)
            neighbours = [sign * x for x, sign in zip(times, signs, strict=True) if sign]
            yield [clause, *(exactly(1, literal, next(fresh), next(fresh)) for literal in neighbours)]


def with_overlapping_c1(clause):
    """The clause with a C1 clause that has two or three of its variables."""
    for x, y, z in combinations_with_replacement(range(1, len(clause.variables) + 2), 3):
        if x < y < z:
            for a, b, c in product((1, -1), repeat=3):
                yield [clause, exactly(1, a * x, b * y, c * z)]


def stars(*centres):
    """C2 clauses that have only the given literals in common: each is its shared literals and its length."""
    fresh = count(3)
    return [exactly(2, *shared, *(next(fresh) for _ in range(length - len(shared)))) for shared, length in centres]


def shapes(i):
    if i > 2:
        for j in range(1, i + 1):
            yield from single_clauses(j, 8)
            yield from ([exactly(j, *range(1, length + 1))] for length in range(9, 15))
        return
    yield from single_clauses(1, 8)
    for (clause,) in single_clauses(2, 7):
        yield from with_c1_neighbours(clause, 7 if len(clause.variables) <= 5 else 4)
    yield from with_overlapping_c1(exactly(2, 1, 1, 2, 3, 4))
    yield from clause_pairs(1, 1, [3], [3])
    yield from clause_pairs(1, 2, [3], range(4, 8))
    yield from clause_pairs(2, 2, range(5, 10), range(5, 10))
    for (a, b, c), sign in product(product(range(5, 8), repeat=3), (1, -1)):
        if a <= b:
            yield stars(([1], a), ([1], b), ([sign], c))
    yield stars(*[([1], 6)] * 4)
    yield stars(([1, 2], 6), ([1], 6), ([1], 6), ([2], 6), ([2], 6))


class Node(NamedTuple):
    """The measure of a formula, and its children where the analysis may go on. It has none if it has no solution."""

    measure: float
    children: list["Node"] | None

    def cost(self, base):
        here = base**self.measure
        return here if self.children is None else min(here, sum(child.cost(base) for child in self.children))


def measure(instance, i, variables):
    eliminated = {abs(literal) for literal, _ in instance.definitions}
    least_j = (min((clause.j for clause in instance.around(x)), default=i) for x in variables - eliminated)
    return sum(WEIGHTS[i].get(j, 1) for j in least_j)


def explore(instance, i, variables, branch, branchings):
    """The tree below a branch, to the given number of branchings. Lines 17 and 18 are not local, so it stops there."""
    mark = instance.mark()
    node = Node(0, [])
    if ALGORITHMS[i].enter(instance, branch, Counter()):
        node = Node(measure(instance, i, variables), None)
        move = ALGORITHMS[i].choose(instance, branch.then) if instance.clauses else None
        if move and not move.name.startswith(("line 17", "line 18")):
            left = branchings - (len(move.branches) > 1)
            if left >= 0:
                node = node._replace(children=[explore(instance, i, variables, b, left) for b in move.branches])
    instance.undo(mark)
    return node


def root_of(total_cost):
    """The least base, to six places, at which `total_cost` is at most 1."""
    low, high = 1.0, 4.0
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (low, middle) if total_cost(middle) <= 1 else (middle, high)
    return high


def factor(i, clauses, follow_ups):
    """The rule that branches on a shape and its factor, or None if the shape is simplified instead."""
    instance = Instance(clauses)
    variables = set(instance.occurs)
    fired = Counter()
    if not ALGORITHMS[i].enter(instance, Branch(), fired) or fired:
        return None
    move = ALGORITHMS[i].choose(instance, None)
    if len(move.branches) == 1 or move.name == "line 17":
        return None
    before = measure(instance, i, variables)
    children = [explore(instance, i, variables, branch, follow_ups) for branch in move.branches]
    return move.name, root_of(lambda base: sum(child.cost(base) for child in children) / base**before)


class Worst(NamedTuple):
    alone: float
    followed: float


@cache
def worst_factors(i):
    """For each branching rule of GiXSAT, its worst factor by itself, and with follow-ups where it needs them."""
    worst = {}
    for clauses in shapes(i):
        if found := factor(i, clauses, 0):
            name, alone = found
            followed = alone
            for follow_ups in range(1, FOLLOW_UPS[i] + 1):
                if followed > BOUNDS[i]:
                    followed = factor(i, clauses, follow_ups)[1]
            old = worst.get(name, Worst(0, 0))
            worst[name] = Worst(max(alone, old.alone), max(followed, old.followed))
    return dict(sorted(worst.items(), key=lambda item: (int(item[0].split()[1].rstrip(":")), item[0])))


def table_rows():
    """The rows of the tables in docs/published.md. Factors are rounded up, as in the paper."""

    def cells(worst):
        if worst is None:
            return " | "
        alone, followed = (f"{ceil(value * 10_000) / 10_000:.4f}" for value in worst)
        return f"{alone} | {'' if alone == followed else followed}"

    for name, worst in worst_factors(2).items():
        yield f"| {name} | {cells(worst)} |"
    for name, worst in worst_factors(4).items():
        yield f"| {name} | {cells(worst_factors(3).get(name))} | {cells(worst)} |"


if __name__ == "__main__":
    print(*table_rows(), sep="\n")
