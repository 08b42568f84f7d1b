"""The circuits of a task's two sides. The tasks of one job share a formula and a tree, so the last circuit is kept."""

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.model import Constraint, Subproblem
from distmhd.space import Compiled, Component, Joins, literals_of

NO_LIMIT = 1 << 62

_kept: dict[tuple[tuple[Constraint, ...], Joins], Circuit] = {}


def keep(component: Component, tree: Compiled) -> Joins:
    _kept.clear()
    _kept[component.constraints, tree.joins] = tree.circuit
    return tree.joins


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
        whole = _kept[component.constraints, joins] = compile_within(component.system(), joins, memory)
    first = whole.assuming(literals_of(problem.s1)) if problem.s1 else whole
    return first, first if problem.s1 == problem.s2 else whole.assuming(literals_of(problem.s2))
