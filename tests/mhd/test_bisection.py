"""Case 2."""

import random
from collections import Counter

from distmhd.mhd import algorithm, bisection, branching
from distmhd.mhd.node import Node
from tests.mhd.problems import listed_value, plain, prism_scopes, simplified, tidy_scopes, total, two_sided


def test_branching_on_a_cut_variable_keeps_the_value_and_removes_three_variables():
    for seed in range(20):
        node = simplified(Node.of(two_sided(random.Random(seed), prism_scopes(5), assigned=0, similar=0)))
        children = bisection.branch_on_cut(node)
        assert total(map(listed_value, children)) == listed_value(node)
        assert all(len(child.p) <= len(node.p) - 3 for child in map(simplified, children) if child)


def test_the_cut_of_a_shuffled_prism_is_the_least_and_leaves_small_groups():
    names = random.Random(0).sample(range(1, 61), 60)
    node = simplified(Node.of(plain([[names[x - 1] for x in scope] for scope in prism_scopes(20)])))
    m, waiting, ends = len(node.clauses), bisection.branch_on_cut(node), 0
    k = len(node.cut)
    assert k == 4
    while waiting:
        if (child := simplified(waiting.pop())) and bisection.has_cut(child):
            waiting += bisection.branch_on_cut(child)
        elif child:
            ends += 1
            assert all(len(group.clauses) <= (m - k + 2) / 2 for group in bisection.independent_groups(child))
    assert 0 < ends <= 4**k


def test_a_long_ring_is_cut_in_two_places():
    ring = [(k + 1, (k + 1) % 200 + 1, 201 + k) for k in range(200)]
    node = simplified(Node.of(plain(ring)))
    bisection.branch_on_cut(node)
    assert len(node.cut) == 2


def test_brute_force_keeps_the_value():
    finished = 0
    for seed in range(60):
        rng = random.Random(seed)
        node = simplified(Node.of(two_sided(rng, tidy_scopes(rng, 10, 6))))
        if node and node.p and (children := bisection.finish_small_group(node)):
            assert [(child.p, listed_value(child)) for child in children] == [({}, listed_value(node))]
            finished += 1
    assert finished > 30


def test_brute_force_declines_few_clauses_with_many_solutions():
    chain = [(2 * k + 1, 2 * k + 2, 2 * k + 3) for k in range(bisection.SMALL_CLAUSES)]
    assert bisection.finish_small_group(simplified(Node.of(plain(chain)))) is None


def test_case_2_all_the_way_down_is_right(monkeypatch):
    monkeypatch.setattr(bisection, "SMALL_CLAUSES", 0)
    counters = Counter()
    for seed in range(25):
        rng = random.Random(seed)
        problem = two_sided(rng, tidy_scopes(rng, 18, 12, most_clauses=2), assigned=0.03)
        assert algorithm.solve(problem, counters) == listed_value(problem)
    assert counters["case 2"] > 25
    assert "brute force" not in counters


def test_a_cut_can_leave_a_crowded_clause_that_case_vi_1_then_relieves():
    """Proposition 5(a) fails here: setting 1 links 2 with 3, then Case 1.iv links 5 with 6, which is in 3 clauses."""
    triangle = [(1, 2, 3), (2, 4, 5), (-3, 4, 6)]
    rest = [(5, 7, 8), (6, 9, 10), (7, 11, 12), (8, 13, 14)]
    node = simplified(Node.of(plain([*triangle, *rest])))
    assert not branching.is_crowded(node)
    child = simplified(node.child((1,), (0,), (0,)))
    assert branching.is_crowded(child)
    branching.absorb_pendant_sets(child)
    assert not branching.is_crowded(child)
