"""The circuits of a task's two sides. The tasks of one job share a formula and a tree, so the last circuit is kept."""

from distmhd.component import Component, literals_of
from distmhd.formula import Constraint
from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.mhd.subproblem import Subproblem
from distmhd.task import Farthest, Joins

NO_LIMIT = 1 << 62
FARTHEST_CELL_BYTES = 4

_kept: dict[tuple[tuple[Constraint, ...], Joins], Circuit] = {}


def keep(component: Component, joins: Joins, circuit: Circuit) -> None:
    _kept.clear()
    _kept[component.constraints, joins] = circuit


def forget() -> None:
    _kept.clear()
    _native.release_tables()


def compile_within(system: _native.System, joins: Joins, memory: int) -> Circuit:
    circuit = _native.build_circuit(system, joins, NO_LIMIT, memory)
    if circuit is None:
        raise MemoryError("the states of one side do not fit")
    return circuit


def sides(problem: Subproblem, joins: Joins, memory: int) -> tuple[Circuit, Circuit]:
    """One object twice while the sides are equal."""
    component = Component.of(problem)
    whole = _kept.get((component.constraints, joins))
    if whole is None:
        forget()
        whole = compile_within(component.system(), joins, memory)
        keep(component, joins, whole)
    first = whole.assuming(literals_of(problem.s1)) if problem.s1 else whole
    return first, first if problem.s1 == problem.s2 else whole.assuming(literals_of(problem.s2))


def promising_sides(problem: Subproblem, plan: Farthest, memory: int) -> tuple[Circuit, Circuit]:
    """The two sides, without the solutions that the plan rules out."""
    first, second = sides(problem, plan.joins, memory)
    kept = first.gaining_at_least(plan.gains, plan.least_gain)
    return kept, kept if first is second else second.gaining_at_least(plan.gains, plan.least_gain)
