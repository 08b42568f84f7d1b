"""What a task from outside must satisfy before the solver may rely on it."""

from collections.abc import Iterable
from itertools import chain

from distmhd import limits
from distmhd.formula import Constraint
from distmhd.kernels._native import LANES, MOST_LANES
from distmhd.mhd.subproblem import Subproblem, distance_weights
from distmhd.task import Farthest, Listing, Orbits, Pairs, Paper, Products, SharedOptions, Task, Tree

# Sums of these many bits, over all variables, still fit the kernels' 64.
LARGEST_GAIN = 1 << 40
LARGEST_BOUND = 1 << 60


def check_task(task: Task) -> None:
    """Raises ValueError with the cause."""
    problem, plan = task.problem, task.plan
    _require(all(0 < x <= 2 * limits.MAX_VARIABLES for x in problem.V), "a variable is out of range")
    _check_rows(problem.phi1 if problem.phi1 is problem.phi2 else chain(problem.phi1, problem.phi2), problem)
    for x, value in chain(problem.s1.items(), problem.s2.items()):
        _require(x in problem.V and value in (0, 1), "an assignment is out of range")
    if isinstance(plan, Paper):
        structures = ([sorted(map(abs, row.literals)) for row in phi] for phi in (problem.phi1, problem.phi2))
        _require(next(structures) == next(structures), "the two formulas differ in structure")
        return
    _check_component(problem)
    if isinstance(plan, Products | SharedOptions | Orbits | Pairs):
        _require(not problem.s1 and not problem.s2, "this plan takes no assignment")
    if isinstance(plan, Listing):
        _require(not problem.s2, "listing takes no second side")
    if isinstance(plan, Tree | Orbits | SharedOptions):
        half_bits, first, blocks = plan.share
        _require(0 < half_bits < 1 << 62 and first >= 0 and 0 < blocks <= MOST_LANES // LANES - first, "a bad share")
    if isinstance(plan, Tree):
        _require(bool(plan.firsts and plan.seconds), "a side has no slices")
    if isinstance(plan, Orbits):
        _require(all(0 <= s < 1 << len(problem.p) for s, _ in plan.orbits), "a solution is out of range")
    if isinstance(plan, Farthest):
        _require(max(map(abs, plan.gains), default=0) < LARGEST_GAIN, "a gain is out of range")


def _check_rows(rows: Iterable[Constraint], problem: Subproblem) -> None:
    for literals, low, high, weights in rows:
        _require(all(abs(literal) in problem.p for literal in literals), "a literal is not of a variable in V")
        _require(max(abs(low), abs(high)) < LARGEST_BOUND, "a bound is out of range")
        if weights is not None:
            _require(len(weights) == len(literals), "a row has not one weight for each literal")
            _require(all(0 < weight < LARGEST_BOUND for weight in weights), "a weight is out of range")


def _check_component(problem: Subproblem) -> None:
    """The kernels take one formula over variables 1 to n, with weights that are plain distances."""
    _require(problem.phi1 == problem.phi2 and len(problem.p_main) == 1, "the kernels take one formula for both sides")
    _require(max(problem.V, default=-1) == len(problem.V), "the variables are not 1 to n")
    for weights in set(problem.p.values()):
        _require(weights == distance_weights(max(len(weights[0][1]) - 1, 0)), "a weight is not a distance")
    _require(sum(len(w[0][1]) - 1 for w in problem.p.values()) <= limits.MAX_VARIABLES, "the distances are too large")


def _require(holds: bool, cause: str) -> None:
    if not holds:
        raise ValueError(cause)
