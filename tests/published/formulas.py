"""Seeded formulas for the published methods, and the checks of an answer."""

import random
from collections import Counter

from distmhd import published
from distmhd.formula import Formula
from distmhd.model.constraint import Constraint
from tests import oracle


def exactly(j, *literals):
    return Constraint(literals, j, j)


def formula_of(clauses, variables=None):
    return Formula([exactly(j, *literals) for j, literals in clauses], variables)


def random_formula(seed, largest_j, longest, most_variables=10):
    """Signs, repeats, unused variables and fixed values. Half have a planted solution, since few others have one."""
    rng = random.Random(seed)
    n = rng.randint(max(3, most_variables - 6), most_variables)
    negative, repeats, planted = rng.choice([0, 0.15, 0.5]), rng.random() < 0.4, rng.random() < 0.5
    hidden = {x for x in range(1, n + 1) if rng.random() < 0.35}
    constraints = []
    for _ in range(rng.randint(1, max(3, n * 2 // longest + 1) if planted else n)):
        for _ in range(30):
            length = rng.randint(1, longest) if rng.random() < 0.2 else rng.randint(max(3, longest - 4), longest)
            pool = range(1, n + 1)
            chosen = rng.choices(pool, k=length) if repeats else rng.sample(pool, min(n, length))
            j = 0 if length == 1 and rng.random() < 0.5 else rng.choice([largest_j, rng.randint(1, largest_j)])
            constraint = exactly(j, *(-x if rng.random() < negative else x for x in chosen))
            if not planted or oracle.satisfies([constraint], hidden):
                constraints.append(constraint)
                break
    return Formula(constraints, n)


def check_decide(formula, method, memory=1 << 26):
    """Compare with brute force. Returns the counters, with "satisfiable" added."""
    counters = Counter()
    solution = published.decide(formula, method, memory, counters)
    if solution is None:
        assert not oracle.solutions(formula), formula.constraints
    else:
        assert solution <= set(range(1, formula.variables + 1))
        assert oracle.satisfies(formula.constraints, solution), formula.constraints
    assert counters["leaves"] >= 1
    counters["satisfiable"] = int(solution is not None)
    return counters


def models(clauses, variables):
    """Every solution of a few clauses, by a search that shares nothing with the code under test."""
    partial = [frozenset()]
    for done, x in enumerate(variables, 1):
        unset = set(variables[done:])
        held = [(j, literals, sum(abs(a) in unset for a in literals)) for j, literals in clauses]
        held = [entry for entry in held if x in entry[1] or -x in entry[1]]
        partial = [
            longer
            for model in partial
            for longer in (model | {x}, model | {-x})
            if all(0 <= j - sum(a in longer for a in literals) <= room for j, literals, room in held)
        ]
    return {frozenset(a for a in model if a > 0) for model in partial if all(c[1] or not c[0] for c in clauses)}
