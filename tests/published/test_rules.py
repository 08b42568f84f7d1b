"""Every rule fires, and every move keeps exactly the solutions that it was given."""

import random
from collections import Counter

import pytest

from distmhd.published import bonnet_paschos
from distmhd.published.branching import Branch
from distmhd.published.clauses import exactly, read_clauses
from distmhd.published.instance import Instance
from distmhd.published.simplify import forced_by
from tests.published import factors
from tests.published.formulas import check_decide, formula_of, models, random_formula


def check_tree(algorithm, clauses, fired):
    """Walk the whole search tree, past any solution, and check each move and each solution against brute force."""
    instance = Instance(clauses)
    everything = sorted(instance.occurs)
    wanted = models(clauses, everything)
    found = []

    def visit(branch):
        mark = instance.mark()
        if algorithm.enter(instance, branch, fired):
            if instance.clauses:
                before, variables = dict(instance.clauses), sorted(instance.occurs)
                move = algorithm.choose(instance, branch.then)
                fired[move.name] += 1
                check_move(move, before, variables, instance)
                for child in move.branches:
                    visit(child)
            else:
                found.append(instance.solution())
        instance.undo(mark)

    visit(Branch())
    assert set(found) <= wanted, clauses
    assert bool(found) == bool(wanted), clauses


def check_move(move, before, variables, instance):
    wanted = models(before.values(), variables)
    if "resolution" in move.name:
        left = sorted(instance.occurs)
        assert models(instance.clauses.values(), left) == {model & set(left) for model in wanted}
        return
    parts = [
        models([*(clause for key, clause in before.items() if key not in branch.drop), *branch.add], variables)
        for branch in move.branches
    ]
    kept = set().union(*parts)
    if "matching" in move.name:
        assert kept <= wanted
        assert bool(kept) == bool(wanted)
    else:
        assert kept == wanted, (move.name, before)
        assert sum(map(len, parts)) == len(kept), (move.name, before)


def disguised(clauses, rng):
    """The same shape under other names and signs, and sometimes with a random clause on top."""
    variables = sorted({x for clause in clauses for x in clause.variables})
    names = dict(zip(variables, (rng.choice((x, -x)) for x in rng.sample(variables, len(variables))), strict=True))
    renamed = [exactly(j, *(names[a] if a > 0 else -names[-a] for a in literals)) for j, literals in clauses]
    if rng.random() < 0.3:
        renamed.append(exactly(2, *(rng.choice((x, -x)) for x in rng.choices(variables, k=6))))
    return renamed


SHARED = {
    "unsatisfiable clause",
    "opposite literals",
    "forced values",
    "literal repeated too often",
    "duplicate clause",
}
G2_RULES = {
    *SHARED,
    "common repeats",
    "link",
    "line 7",
    "line 8",
    "line 9: forced",
    "line 9: one shared variable",
    "line 10: forced",
    "line 10: two repeated literals",
    "line 11: forced",
    "line 11: forced with a C1 clause",
    "line 11: third literal of a C1 clause",
    "line 11: repeated literal",
    "line 12",
    "line 13: at most one C1 neighbour",
    "line 13: two C1 neighbours",
    "line 14: one C1 neighbour",
    "line 14: two C1 neighbours",
    "line 14: three C1 neighbours",
    "line 14: follow-up on one literal",
    "line 14: follow-up on two literals",
    "line 14: resolution",
    "line 15: three opposite literals",
    "line 15: one clause within the other",
    "line 15: one variable outside, same signs",
    "line 15: one variable outside",
    "line 15: two shared",
    "line 15: two shared, mixed signs",
    "line 15: shared subclause",
    "line 15: three shared, two opposite",
    "line 15: three shared, mixed signs",
    "line 15: follow-up",
    "line 16: both signs",
    "line 16: one sign",
    "line 16: two heavy variables",
    "line 17",
    "line 18: matching",
}
G3_RULES = {
    *SHARED,
    "common repeats",
    "link",
    "line 6",
    *(f"line {line}: {case}" for line in (7, 9) for case in ("forced", "repeated literal")),
    *(f"line {line}: {case}" for line in (8, 10) for case in ("negate", "one literal", "two literals")),
    "line 8: four literals",
}
G4_RULES = {
    *G3_RULES,
    *(f"line 11: {case}" for case in ("forced", "repeated literal", "two repeated literals")),
    *(f"line 12: {case}" for case in ("negate", "one literal", "two literals")),
}
HEAVY_SHAPES = [
    factors.stars(([1], 5), ([1], 5), ([-1], 5)),
    factors.stars(([1], 5), ([1], 5), ([1], 5)),
    factors.stars(([1], 6), ([1], 6), ([1], 6)),
    [
        exactly(2, *literals)
        for literals in (
            (1, 2, 3, 4, 5, 6),
            (1, 7, 8, 9, 10, 11),
            (1, 12, 13, 14, 15, 16),
            (2, 7, 12, 17, 18, 19),
            (2, 8, 13, 20, 21, 22),
        )
    ],
]


@pytest.mark.parametrize(("i", "rules"), [(2, G2_RULES), (3, G3_RULES), (4, G4_RULES)])
def test_hoi_stephan_rules_fire_and_keep_the_solutions(i, rules):
    rng = random.Random(i)
    fired = Counter()
    for clauses in factors.shapes(i):
        if len({x for clause in clauses for x in clause.variables}) <= (11 if i == 2 else 10):
            check_tree(factors.ALGORITHMS[i], disguised(clauses, rng), fired)
    for seed in range(60):
        check_tree(factors.ALGORITHMS[i], read_clauses(random_formula(seed, i, 2 * i + 2), "", i), fired)
    if i == 2:
        for clauses in HEAVY_SHAPES:
            check_tree(factors.ALGORITHMS[i], clauses, fired)
    assert set(fired) == rules


BONNET_PASCHOS_CASES = {
    "unsatisfiable clause": [[1, 1]],
    "opposite literals": [[1, -1, 2]],
    "forced values": [[1]],
    "literal repeated too often": [[1, 1, 2]],
    "duplicate clause": [[1, 2, 3], [3, 2, 1]],
    "lemma 1": [[1, 2]],
    "lemma 2: two 3-clauses": [[1, 2, 3], [-1, 4, 5]],
    "lemma 2: contradictory 2-clauses": [[1, 2], [-1, 2]],
    "lemma 2: equivalent 2-clauses": [[1, 2], [-1, -2]],
    "lemma 2: two 2-clauses": [[1, 2], [-1, 3], [2, 3, 4]],
    "lemma 2: 2-clause within a 3-clause": [[1, 2, 3], [-1, 2]],
    "lemma 2: 2-clause and 3-clause": [[1, 2, 3], [-1, 4], [4, 5, 6]],
    "lemma 2: implied 3-clause": [[1, 2, 3], [-1, 4], [4, 2, 3]],
    "lemma 2: 3-clauses that share a literal": [[1, 2, 3], [-1, 4], [4, 2, 5]],
    "lemma 3": [[1, 2], [1, 2, 3]],
    "lemma 4": [[1, 2], [1, 3, 4], [2, 5, 6]],
    "lemma 5: matching": [[1, 2, 3], [3, 4, 5]],
    "lemma 5: three neighbours": [[1, 2, 3], [1, 3, 4], [1, 2, 4]],
    "lemma 6": [[1, 2, 3], [1, 3, 4], [1, 4, 5]],
    "lemma 7: a further variable": [[1, 2, 3], [1, 3, 4], [1, 5, 6], [2, 7, 8]],
    "lemma 7: no further variable": [[1, 2, 3], [1, 3, 4], [1, 5, 6], [1, 2, 4]],
    "lemma 7: no further clause": [[1, 2, 3], [1, 3, 4], [1, 5, 6]],
    "lemma 8": [[1, 2, 3], [1, 4, 5], [1, 6, 7]],
}


@pytest.mark.parametrize("rule", BONNET_PASCHOS_CASES)
def test_bonnet_paschos_rule_fires(rule):
    clauses = [exactly(1, *literals) for literals in BONNET_PASCHOS_CASES[rule]]
    assert check_decide(formula_of(clauses), "bonnet-paschos")[rule]
    check_tree(bonnet_paschos.ALGORITHM, clauses, Counter())


def test_bonnet_paschos_moves_keep_the_solutions():
    rng = random.Random(0)
    fired = Counter()
    for _ in range(800):
        n, negative, short = rng.randint(4, 10), rng.choice([0, 0.1, 0.3]), rng.choice([0, 0.3])
        picks = (rng.sample(range(1, n + 1), 2 if rng.random() < short else 3) for _ in range(rng.randint(3, n)))
        clauses = [exactly(1, *(-x if rng.random() < negative else x for x in pick)) for pick in picks]
        check_tree(bonnet_paschos.ALGORITHM, clauses, fired)
    assert set(fired) <= set(BONNET_PASCHOS_CASES)
    assert len(fired) >= 18


def test_forced_by_gives_a_value_a_link_a_contradiction_or_nothing():
    assert forced_by(exactly(2, 1, 1, 2, 2, 3)) == [exactly(0, 3)]
    assert forced_by(exactly(3, 1, 1, 2, 2, 3, 4)) == [exactly(1, 1, 2)]
    assert forced_by(exactly(1, 1, 2, 3), exactly(1, 1, 2, -3)) == [exactly(1)]
    assert forced_by(exactly(2, 1, 1, 2, 3, 4)) == []
