"""Cases 1.v to 1.vii: each fires, keeps the value, and removes as many variables as the paper says."""

import random
from collections import Counter

import pytest

from distmhd.mhd import algorithm, branching
from distmhd.mhd.bisection import independent_groups
from distmhd.mhd.node import Node
from tests.mhd.problems import listed_value, plain, simplified, tidy_scopes, total, two_sided

CASES = {case.name: case.apply for case in algorithm.CASE_1}

# The least number of variables that each branch removes.
REMOVED = {
    "case 1.v": [5] * 4,
    "case 1.vi.1": [1],
    "case 1.vi.2": [5] * 4,
    "case 1.vi.3": [8] * 9,
    "case 1.vii": [4] + [7] * 5,
}

X, Y, Z, A, B, C, D, E, F, G, H = range(1, 12)
FORK = [(X, Y, Z), (X, A, B), (X, C, D)]
SQUARE = [*FORK, (Y, A, C), (Z, B, D)]
SHAPES = [
    ("case 1.v", [*FORK, (X, E, F), (Y, A, G)]),
    ("case 1.vi.1", [*SQUARE, (D, E, F), (E, G, H), (F, 12, 13), (G, 12, 14), (H, 13, 14)]),
    ("case 1.vi.2", [*SQUARE, (C, E, F), (D, G, H), (E, G, 12), (F, H, 12)]),
    ("case 1.vi.3", [*FORK, (Y, A, E), (Z, B, E), (C, F, G), (D, H, 12), (E, F, H)]),
    ("case 1.vii", [*FORK, (Y, A, C), (Y, E, F)]),
    ("case 1.vii", [*FORK, (Y, E, A), (Y, F, G)]),
    ("case 1.vii", [*FORK, (Y, A, C), (Z, E, B)]),
    ("case 1.vii", [*FORK, (Y, E, G), (Z, F, G)]),
    ("case 1.vii", [*FORK, (Y, A, E), (Z, C, E)]),
]


def assert_removes_enough(name, size, children):
    survivors = [child for child in map(simplified, children) if child]
    removed = sorted(size - len(child.p) for child in survivors)
    assert len(children) <= len(REMOVED[name])
    assert all(found >= least for found, least in zip(removed, REMOVED[name], strict=False))


@pytest.mark.parametrize(("name", "scopes"), SHAPES)
def test_a_case_alone_keeps_the_value_and_removes_enough(name, scopes):
    nonzero, widths = 0, set()
    for seed in range(30):
        node = simplified(Node.of(two_sided(random.Random(seed), scopes, assigned=0.04, similar=0.05)))
        if node and set(node.clauses) == {tuple(sorted(scope)) for scope in scopes}:
            expected, size = listed_value(node), len(node.p)
            children = CASES[name](node)
            assert total(map(listed_value, children)) == expected
            assert_removes_enough(name, size, children)
            nonzero += bool(expected)
            widths.add(len(children))
    assert nonzero >= 8
    assert max(widths) == len(REMOVED[name])


@pytest.mark.parametrize("scopes", [SQUARE, [*FORK, (Y, A, E), (Z, B, E)]])
def test_case_vii_passes_over_neighbours_that_link_in_a_cycle(scopes):
    node = simplified(Node.of(plain(scopes)))
    assert node.neighbour_count((X, Y, Z)) == 4
    assert branching.branch_on_crowded_clause(node) is None


def test_case_vi_1_takes_at_most_ten_variables_at_once():
    def ring(clauses):
        return simplified(Node.of(plain([(k + 1, (k + 1) % clauses + 1, clauses + k + 1) for k in range(clauses)])))

    assert branching.absorb_pendant_sets(ring(5))
    assert branching.absorb_pendant_sets(ring(6)) is None


def test_proposition_4_a_crowded_group_finds_a_case_that_removes_enough():
    fired = Counter()
    for seed in range(600):
        rng = random.Random(seed)
        variables = rng.randint(9, 20)
        scopes = tidy_scopes(rng, variables, rng.randint(variables // 2, variables * 3 // 4), rng.choice([3, 3, 3, 4]))
        node = simplified(Node.of(two_sided(rng, scopes, assigned=0, similar=0)))
        for group in filter(branching.is_crowded, independent_groups(node)):
            size = len(group.p)
            name, children = next((name, children) for name, case in CASES.items() if (children := case(group)))
            assert_removes_enough(name, size, children)
            fired[name] += 1
    assert set(fired) == set(CASES)
