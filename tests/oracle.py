"""Brute force, which decides what is right."""

from itertools import product

from distmhd import polynomial


def satisfies(constraints, true_variables):
    true = set(true_variables)
    return all(
        c.low <= sum(weight for literal, weight in c.terms() if (abs(literal) in true) == (literal > 0)) <= c.high
        for c in constraints
    )


def assignments(constraints, variables, fixed=None):
    """Every solution over `variables` that agrees with `fixed`, as the set of its true variables."""
    variables = sorted(variables)
    domains = [(fixed[x],) if fixed and x in fixed else (0, 1) for x in variables]
    candidates = (frozenset(x for x, v in zip(variables, values, strict=True) if v) for values in product(*domains))
    return [true for true in candidates if satisfies(constraints, true)]


def solutions(formula):
    """Every solution as the set of its true variables, helpers left out."""
    whole = assignments(formula.constraints, range(1, formula.variables + formula.helpers + 1))
    return [frozenset(x for x in true if x <= formula.variables) for true in whole]


def distance(a, b, over=None):
    differing = set(a) ^ set(b)
    return len(differing if over is None else differing & set(over))


def hd_polynomial(formula, over=None):
    found = solutions(formula)
    counts = [0] * (formula.variables + 1)
    for a, b in product(found, repeat=2):
        counts[distance(a, b, over)] += 1
    return list(polynomial.trimmed(counts))


def value(problem):
    """The value of a Subproblem, from its definition."""
    total = polynomial.ZERO
    first = assignments(problem.phi1, problem.V, problem.s1)
    second = assignments(problem.phi2, problem.V, problem.s2)
    for a, b in product(first, second):
        term = problem.p_main
        for x in problem.V:
            term = polynomial.multiply(term, problem.p[x][x in a][x in b])
        total = polynomial.add(total, term)
    return total


def bit_sets(component):
    """Every solution of a Component, with bit x - 1 for variable x."""
    found = assignments(component.constraints, range(1, len(component.distances) + 1))
    return [sum(1 << x - 1 for x in true) for true in found]


def component_polynomial(component):
    found = bit_sets(component)
    size = len(component.distances)
    distance_of = [sum(d for x, d in enumerate(component.distances) if bits >> x & 1) for bits in range(1 << size)]
    counts = [0] * (sum(component.distances) + 1)
    for a, b in product(found, repeat=2):
        counts[distance_of[a ^ b]] += 1
    return polynomial.trimmed(counts)
