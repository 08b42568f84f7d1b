"""Runs one task with the kernel that its plan names."""

from collections import Counter
from collections.abc import Sequence

from distmhd.component import Component, literals_of
from distmhd.encoding import Encoding, Share
from distmhd.errors import RunError
from distmhd.kernels import _native
from distmhd.mhd.subproblem import Subproblem
from distmhd.planner import listing, slices
from distmhd.polynomial import Polynomial, multiply, trimmed
from distmhd.solver import circuits
from distmhd.solver.products import multiply_along
from distmhd.task import Farthest, Listing, Orbits, Outcome, Pairs, Paper, Products, SharedOptions, Task, Tree, Wide

# Representatives are compiled this many at a time, which share one schedule of the second side.
ORBITS_AT_A_TIME = 512

ONE_LEAF = {"leaves": 1}


def solve_task(task: Task, memory: int) -> Outcome:
    """Raises MemoryError if the task has to be cut to fit `memory`."""
    problem, plan = task.problem, task.plan
    if isinstance(plan, Paper):
        from distmhd.mhd import algorithm

        counters: Counter[str] = Counter()
        return Outcome(counters, algorithm.solve(problem, counters))
    component = Component.of(problem)
    match plan:
        case Tree():
            return _tree(problem, component, plan, memory)
        case Orbits():
            return _orbits(problem, component, plan, memory)
        case Products(joins):
            circuit, _ = circuits.sides(problem, joins, memory)
            return _polynomial(problem, multiply_along(circuit, joins, component.distances))
        case Wide():
            return _wide(problem, component, plan, memory)
        case SharedOptions(share):
            cover = _native.Cover.of(component.system(), component.distances, memory)
            if cover is None or cover.bytes > memory:
                raise MemoryError("the sets of items do not fit")
            return _residues(problem, share, [cover.evaluate(*share)], [1], 1)
        case Listing():
            search = _native.Search(component.system().assuming(literals_of(problem.s1)))
            solutions = search.list(circuits.NO_LIMIT, listing.fitting_solutions(component, memory))
            if solutions is None:
                raise MemoryError("the solutions do not fit")
            return Outcome(ONE_LEAF, solutions=solutions)
        case Pairs(firsts, seconds):
            counts = _native.distance_histogram(firsts, firsts if seconds is None else seconds, component.distances)
            return _polynomial(problem, trimmed(counts))
        case Farthest():
            return _farthest(problem, component, plan, memory)


def _polynomial(problem: Subproblem, value: Polynomial) -> Outcome:
    return Outcome(ONE_LEAF, multiply(problem.p_main, value))


def _residues(
    problem: Subproblem, share: Share, terms: Sequence[Sequence[int]], factors: Sequence[int], leaves: int
) -> Outcome:
    (weight,) = problem.p_main
    sums = (weight * sum(map(int.__mul__, lane, factors)) for lane in zip(*terms, strict=True))
    return Outcome({"leaves": leaves}, first_lane=share.first_block * _native.LANES, residues=tuple(sums))


def _fitting(grid: slices.Grid, nodes: int, blocks: int, memory: int) -> slices.Grid:
    grid, cost = slices.cheapest_grid(grid, nodes, blocks, memory)
    if cost.bytes > memory:
        raise MemoryError("the tables do not fit")
    return grid


def _tree(problem: Subproblem, component: Component, plan: Tree, memory: int) -> Outcome:
    grid = slices.Grid.of(*circuits.sides(problem, plan.joins, memory), plan.firsts, plan.seconds)
    if grid.cost().bytes > memory:
        grid = _fitting(grid, len(plan.joins), plan.share.blocks, memory)
    terms = _native.evaluate_pairs(*grid.circuits(), component.distances, *plan.share)
    return _residues(problem, plan.share, terms, [1] * len(terms), grid.pairs)


def _orbits(problem: Subproblem, component: Component, plan: Orbits, memory: int) -> Outcome:
    system = component.system()
    _, second = circuits.sides(problem, plan.joins, memory)
    terms: list[list[int]] = []
    for begin in range(0, len(plan.orbits), ORBITS_AT_A_TIME):
        values = (component.values(solution) for solution, _ in plan.orbits[begin : begin + ORBITS_AT_A_TIME])
        alone = (system.assuming(literals_of(dict(enumerate(solution, 1)))) for solution in values)
        firsts = [circuits.compile_within(side, plan.joins, memory) for side in alone]
        terms += _native.evaluate_pairs(firsts, [second], component.distances, *plan.share)
    return _residues(problem, plan.share, terms, [size for _, size in plan.orbits], len(terms))


def _wide(problem: Subproblem, component: Component, plan: Wide, memory: int) -> Outcome:
    """No count of the whole is known, so the task has its own encoding, and checks itself."""
    system = component.system()
    first = second = circuits.compile_within(system.assuming(literals_of(problem.s1)), plan.joins, memory)
    if problem.s1 != problem.s2:
        second = circuits.compile_within(system.assuming(literals_of(problem.s2)), plan.joins, memory - first.bytes)
    pairs = first.count() * second.count()
    encoding = Encoding.covering(pairs, sum(component.distances), even=False)
    if not encoding.fits:
        raise MemoryError("the polynomial does not fit the lanes")
    grid = _fitting(slices.Grid.of(first, second), len(plan.joins), encoding.blocks, memory)
    terms = _native.evaluate_pairs(*grid.circuits(), component.distances, *encoding.whole())
    value = encoding.decode([sum(lane) for lane in zip(*terms, strict=True)])
    if sum(value) != pairs:
        raise RunError("a task's pairs do not add up to its one-sided counts, so the result is withheld")
    return _polynomial(problem, value)


def _farthest(problem: Subproblem, component: Component, plan: Farthest, memory: int) -> Outcome:
    first, second = circuits.promising_sides(problem, plan, memory)
    if not first.satisfiable or not second.satisfiable:
        return Outcome(ONE_LEAF)
    if circuits.FARTHEST_CELL_BYTES * _native.pair_cost([first], [second]).all_cells > memory:
        raise MemoryError("the tables do not fit")
    _, a, b = _native.farthest_pair(first, second, component.distances)
    return Outcome(ONE_LEAF, pair=(a, b))
