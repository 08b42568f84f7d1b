"""Random models, as PuLP, Pyomo and OR-Tools write them, against brute force on the model as it was built."""

import json
import random
import subprocess
import sys
from fractions import Fraction
from itertools import compress, product
from typing import NamedTuple

import pytest

import distmhd
from tests.formats.reading import assert_well_formed, labelled

NAMES = [
    *["name", "gen", "bin", "End", "st", "bounds", "free", "inf", "min", "e1", "RHS", "MARKER", "integer", "sos", "BV"],
    *["#a", "%b", "x_08:00", "1st", "2e", "größe", "a.b", "x(1,2)", "y[3]", "in/out", "$", "a&b", "ROWS", "7"],
]
ROW_NAMES = ["#_of_shifts", "%_cap", "end", "8:00", "st", "Bounds", "r(1)", "max", "name", "RANGES"]
SEEDS = 40
TOLERANCE = Fraction(1, 10**6)


class Model(NamedTuple):
    names: list
    rows: list
    """Each has a name, coefficients, two bounds of which one may be None, and the upper bound of its slack or None."""
    cost: list
    budget: Fraction

    def solutions(self):
        for values in product((0, 1), repeat=len(self.names)):
            sums = [(sum(compress(row[1], values)), *row[2:]) for row in self.rows]
            if sum(compress(self.cost, values)) <= self.budget and all(
                (low is None or total + (slack or 0) >= low - TOLERANCE) and (high is None or total <= high + TOLERANCE)
                for total, low, high, slack in sums
            ):
                yield list(compress(range(len(values)), values))


def random_model(seed, digits):
    """Most bounds are sums that some assignment reaches, so that a rounding error would lose it."""
    rng = random.Random(seed)
    names, rows = rng.sample(NAMES, 6), []
    planted = [rng.randint(0, 1) for _ in names]
    for name in rng.sample(ROW_NAMES, 3):
        denominator = rng.choice([1, 10, 3, 7, 9973] if digits > 6 else [1, 10, 8, 100])
        coefficients = [Fraction(rng.choice([-7, -2, -1, 1, 1, 2, 3, 11]), denominator) for _ in names]
        if digits > 6 and rng.random() < 0.3:
            coefficients = [Fraction(rng.uniform(-99, 99)) for _ in names]
        if digits == 6 and rng.random() < 0.3:
            coefficients = [Fraction(k < 3, 3) for k in range(6)]
        sums = [sum(compress(coefficients, values)) for values in (planted, [rng.randint(0, 1) for _ in names])]
        if digits == 6 and coefficients[0] == Fraction(1, 3):
            sums = [Fraction(1), Fraction(1)]
        low, high = rng.choice([(min(sums), None), (None, max(sums)), sorted(sums), (sums[0], sums[0])])
        rows.append((name, coefficients, low, high, rng.choice([None, None, Fraction(3, 2)])))
    cost = [Fraction(rng.randint(1, 40), 10) for _ in names]
    return Model(names, rows, cost, sum(compress(cost, planted)) + rng.choice([0, 5]))


def dot(coefficients, variables):
    return sum(float(c) * x for c, x in zip(coefficients, variables, strict=True))


def with_pulp(model, path):
    import pulp

    problem = pulp.LpProblem("t")
    xs = [pulp.LpVariable(name, cat="Binary") for name in model.names]
    total = pulp.LpVariable("total", None, float(model.budget))
    problem += total == dot(model.cost, xs)
    for k, (name, coefficients, low, high, slack) in enumerate(model.rows):
        if slack or (
            None not in (low, high) and low < high
        ):  # PuLP has no ranges, so the slack takes up the difference
            span = None if None in (low, high) else float(high - low + (slack or 0))
            if low is not None and high is not None:
                problem += dot(coefficients, xs) + pulp.LpVariable(f"s{k}", 0, span) == float(high), name
                continue
        side = dot(coefficients, xs) + (pulp.LpVariable(f"s{k}", 0, float(slack)) if slack else 0)
        problem += (
            side <= float(high) if low is None else side >= float(low) if high is None else side == float(low),
            name,
        )
    if model.cost[0] > 2:  # with no objective, PuLP adds its dummy
        problem += total
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(path)
    return [x.name for x in xs]


def with_pyomo(model, path):
    import pyomo.environ as pyomo

    problem = pyomo.ConcreteModel()
    for name in model.names:
        problem.add_component(f"{name}_" if hasattr(problem, name) else name, pyomo.Var(domain=pyomo.Binary))
    xs = list(problem.component_objects(pyomo.Var))
    problem.total = pyomo.Var(bounds=(None, float(model.budget)))
    problem.defined = pyomo.Constraint(expr=problem.total == dot(model.cost, xs))
    for k, (name, coefficients, low, high, slack) in enumerate(model.rows):
        side = dot(coefficients, xs)
        if slack:
            problem.add_component(f"s{k}", pyomo.Var(bounds=(0, float(slack))))
            side += problem.component(f"s{k}")
        low, high = (None if bound is None else float(bound) for bound in (low, high))
        problem.add_component(f"{name}!{k}", pyomo.Constraint(expr=side == low if low == high else (low, side, high)))
    problem.objective = pyomo.Objective(expr=problem.total + 3 if model.cost[0] > 2 else 0)
    _, key = problem.write(str(path), io_options={"symbolic_solver_labels": True})
    return [problem.solutions.symbol_map[key].byObject[id(x)] for x in xs]


def with_or_tools(model, path):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SAT")
    xs = [solver.BoolVar(name) for name in model.names]
    total = solver.NumVar(-solver.infinity(), float(model.budget), "total")
    solver.Add(total == dot(model.cost, xs))
    for k, (name, coefficients, low, high, slack) in enumerate(model.rows):
        row = solver.Constraint(float("-inf" if low is None else low), float("inf" if high is None else high), name)
        for coefficient, x in zip(coefficients, xs, strict=True):
            row.SetCoefficient(x, float(coefficient))
        if slack:
            row.SetCoefficient(solver.NumVar(0, float(slack), f"s{k}"), 1)
    solver.Minimize(total + 3)
    if path.suffix == ".mps":
        path.write_text(solver.ExportModelAsMpsFormat(False, False), encoding="utf-8")
        return model.names
    path.write_text(text := solver.ExportModelAsLpFormat(False), encoding="utf-8")
    return text.partition("\nBinaries\n")[2].split()[: len(xs)]  # it changes names that it thinks unsafe


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")
@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize(("write", "digits"), [(with_pulp, 12), (with_pyomo, 17), (with_or_tools, 6)])
def test_models_as_tools_write_them(tmp_path, write, digits, format):
    path, several = tmp_path / f"model.{format}", 0
    for seed in range(SEEDS):
        model = random_model(seed, digits)
        names = write(model, path)
        formula = distmhd.read(path)
        assert_well_formed(formula)
        found = sorted(
            sorted(names.index(name) for name in solution if name in names) for solution in labelled(formula)
        )
        assert found == sorted(model.solutions()), (seed, path.read_text(encoding="utf-8"))
        several += len(found) > 1
        if found and model.cost[0] > 2 and model.budget:  # A budget of 0 makes the objective a constant.
            costs = [sum(model.cost[k] for k in solution) + 3 * (write is not with_pulp) for solution in found]
            near = distmhd.count(formula, gap=1.5)
            assert near.optimum == min(costs), seed
            assert near.solutions == sum(cost <= min(costs) + Fraction(3, 2) for cost in costs), seed
    assert several > SEEDS // 3


def test_highs_reads_the_same_programs(tmp_path):
    """HiGHS gets a process of its own, since OR-Tools bundles another copy of it."""
    paths = [tmp_path / f"{seed}.{format}" for seed in range(15) for format in ("lp", "mps")]
    for path in paths:
        model = random_model(int(path.stem), 17)
        rows = [(f"r{k}", *row[1:]) for k, row in enumerate(model.rows)]
        with_pyomo(model._replace(names=list("abcdef"), rows=rows), path)
    run = subprocess.run([sys.executable, "-c", HIGHS, *paths], capture_output=True, text=True, check=True)
    for path, solutions in zip(paths, json.loads(run.stdout), strict=True):
        assert sorted(sorted(set(found) & set("abcdef")) for found in labelled(distmhd.read(path))) == sorted(solutions)


HIGHS = """
import highspy, itertools, json, sys
answers = []
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    answers.append([])
    for values in itertools.product((0, 1), repeat=6):
        for name, value in zip("abcdef", values):
            highs.changeColBounds(highs.getColByName(name)[1], value, value)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            answers[-1].append(list(itertools.compress("abcdef", values)))
print(json.dumps(answers))
"""
