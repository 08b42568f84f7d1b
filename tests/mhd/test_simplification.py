"""Cases 1.i to 1.iv, each alone against brute force."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import pytest

from distmhd.mhd import simplification
from distmhd.mhd.node import Node, UnsatisfiableError, subproblem
from distmhd.model.constraint import Constraint
from tests import oracle
from tests.mhd.problems import listed_value, plain, simplified, two_sided, untidy_scopes


def untidy_problems(count):
    for seed in range(count):
        rng = random.Random(seed)
        problem = two_sided(rng, untidy_scopes(rng, 6, rng.randint(1, 4)), assigned=0.2, similar=0.2)
        if rng.random() < 0.2 and len(problem.phi1[0].literals) < 3:
            with_constant_one = problem.phi1[0]._replace(low=0, high=0)
            problem = replace(problem, phi1=(with_constant_one, *problem.phi1[1:]))
        yield problem


def test_the_quick_oracle_agrees_with_brute_force():
    for problem in untidy_problems(150):
        assert listed_value(problem) == oracle.value(problem)


@pytest.mark.parametrize(("name", "rule"), simplification.RULES)
def test_a_rule_alone_keeps_the_value(name, rule):
    outcomes = Counter()
    for problem in untidy_problems(400):
        expected = oracle.value(problem)
        for scope in Node.of(problem).changed:
            node = Node.of(problem)
            try:
                fired = rule(node, scope)
            except UnsatisfiableError:
                assert expected == ()
                continue
            if fired:
                assert oracle.value(subproblem([node])) == expected
                outcomes[bool(expected)] += 1
                if name in ("case 1.ii", "case 1.iv"):
                    assert len(node.p) == len(problem.V) - 1
            else:
                assert node == Node.of(problem)
    assert outcomes[True] > 50


@pytest.mark.parametrize(
    ("clause", "s1"), [((), {}), ((1, 1), {}), ((1, 2, 3), {1: 0, 2: 0, 3: 0}), ((1, 2, -2), {1: 1})]
)
def test_case_i_sees_a_clause_that_fails_on_one_side(clause, s1):
    node = Node.of(replace(plain([clause]), s1=s1))
    with pytest.raises(UnsatisfiableError):
        simplification.check_clause(node, next(iter(node.clauses)))


@pytest.mark.parametrize("scope", [(1, 2), (1, 1, 2), (1, 2, 2)])
def test_case_iii_removes_a_variable_under_all_signs(scope):
    signed = [Constraint(literals) for literals in product(*((x, -x) for x in scope))]
    rest = plain([(1, 3, 4), (2, 5, 6)])
    for first, second in product(signed, repeat=2):
        problem = replace(rest, phi1=(first, *rest.phi1), phi2=(second, *rest.phi2))
        node = Node.of(problem)
        assert simplification.resolve_short_clause(node, (1, 2))
        simplification.remove_settled_variable(node, (1, 2))
        assert len(node.p) <= 5
        assert listed_value(node) == oracle.value(problem)


def test_a_variable_and_its_negation_force_the_third_and_link_nothing():
    node = Node.of(plain([(1, -1, 2)]))
    simplification.resolve_short_clause(node, (1, 2))
    assert (set(node.p), node.s) == ({1, 2}, ({2: 0}, {2: 0}))


def test_case_iv_keeps_both_clauses():
    problem = plain([(1, 2, 3), (-1, -2, 4)])
    node = Node.of(problem)
    assert simplification.link_overlapping_clauses(node, (1, 2, 3))
    assert [len(similar) for similar in node.clauses.values()] == [2]
    assert oracle.value(subproblem([node])) == oracle.value(problem) == (2, 0, 2)


def test_no_rule_is_left_to_apply_after_simplifying():
    survivors = 0
    for seed in range(500):
        rng = random.Random(seed)
        scopes = [tuple(rng.sample(range(1, 12), 3)) for _ in range(rng.randint(3, 7))]
        node = simplified(Node.of(two_sided(rng, scopes, assigned=0.03)))
        if node and node.clauses:
            survivors += 1
            assert all(len(scope) == 3 for scope in node.clauses)
            assert all(len(set(a) & set(b)) < 2 for a, b in combinations(node.clauses, 2))
            assert set(node.p) == {x for scope in node.clauses for x in scope}
            assert not node.s[0].keys() & node.s[1].keys()
    assert survivors > 100
