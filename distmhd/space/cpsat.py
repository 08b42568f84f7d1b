"""CP-SAT on one or more copies of a formula. Importing it takes about a second, so that waits until it is asked."""

from collections.abc import Callable
from itertools import combinations, compress
from math import floor
from typing import Any

from distmhd.errors import RunError
from distmhd.pulse import beat
from distmhd.space.component import Component

_TICK_SECONDS = 0.05


def spread(
    component: Component, k: int, wanted: range, threads: int, seconds: float, offer: Callable[[list[int]], object]
) -> int | None:
    """Offers k solutions whose least distance is in `wanted`, ever better ones. Distances move in the range's step.

    Returns a distance that no k solutions exceed, or None if it has proven none below the end of the range. With
    k = 1 it looks for any solution, and a distance below the range says that there is none.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    copies = [_add_copy(model, component) for _ in range(k)]
    level = model.new_int_var(0, len(wanted) - 1, "")
    for first, second in combinations(copies, 2):
        differing = []  # Each is true only where the copies differ, so they bound the distance from below.
        for a, b in compress(zip(first, second, strict=True), component.distances):
            beat()
            differing.append(differs := model.new_bool_var(""))
            model.add(differs <= a + b)
            model.add(differs <= 2 - a - b)
        distance = cp_model.LinearExpr.weighted_sum(differing, list(filter(None, component.distances)))
        model.add(distance >= wanted.start + wanted.step * level)
    if k > 1:
        model.maximize(level)
    infeasible, bound = _solve(model, copies, threads, seconds, offer)
    if infeasible:
        return wanted.start - 1
    return wanted[bound] if bound is not None and bound < len(wanted) - 1 else None


def _add_copy(model: Any, component: Component) -> list[Any]:
    from ortools.sat.python.cp_model import LinearExpr

    variables = [model.new_bool_var("") for _ in component.distances]
    for row in component.constraints:
        beat()
        literals = [variables[x - 1] if x > 0 else ~variables[-x - 1] for x in row.literals]
        if row.low > row.high:
            model.add_bool_or([])  # CP-SAT takes a constant to lie in an empty range.
        elif row.weights is None and row.low == row.high == 1:
            model.add_exactly_one(literals)
        else:
            total = LinearExpr.weighted_sum(literals, row.weights or [1] * len(literals))
            model.add_linear_constraint(total, row.low, row.high)
    return variables


def _solve(
    model: Any, copies: list[list[Any]], threads: int, seconds: float, offer: Callable[[list[int]], object]
) -> tuple[bool, int | None]:
    """Whether the model is infeasible, and a bound on its objective if it has a solution."""
    from concurrent.futures import ThreadPoolExecutor, wait

    from ortools.sat.python import cp_model

    found: list[list[int]] = []

    class Keeper(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found.append([int("".join(str(self.value(x)) for x in reversed(copy)), 2) for copy in copies])

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.catch_sigint_signal = False
    # The solver holds its thread until it ends, so this one stays free for Ctrl-C and the time limit.
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(solver.solve, model, Keeper())
            while not wait([running], _TICK_SECONDS).done:
                beat()
        finally:
            solver.stop_search()
            while not wait([running], _TICK_SECONDS).done:
                solver.stop_search()  # A request that comes before the search has begun is lost.
            if found:
                offer(found[-1])
    status = running.result()
    if status == cp_model.MODEL_INVALID:
        raise RunError(f"CP-SAT does not take this formula: {model.validate()}")
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return status == cp_model.INFEASIBLE, floor(solver.best_objective_bound + 1e-6) if solved else None
