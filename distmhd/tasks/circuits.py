"""The circuits of a task's two sides. The tasks of one job share a blueprint, so the last circuit is kept."""

from functools import lru_cache

from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.model import Constraint, Subproblem
from distmhd.space import Blueprint, Compiled, Compiler, Space, literals_of

NO_LIMIT = 1 << 62

_Kept = dict[tuple[tuple[Constraint, ...], Blueprint], Circuit]
_kept: _Kept = {}


def keep(space: Space, tree: Compiled) -> Blueprint:
    """For the tasks. Where building the circuit takes long, it travels with them."""
    blueprint = tree.to_send(space.budget.memory) if space.trees.cores > 1 else tree.blueprint
    _kept.clear()
    _kept[space.component.constraints, blueprint] = tree.circuit
    return blueprint


@lru_cache(1)
def anchor_pass(circuit: Circuit, distances: tuple[int, ...]) -> _native.AnchorPass:
    return _native.AnchorPass(circuit, distances)


def set_aside() -> _Kept:
    return dict(_kept)


def forget(but: _Kept | None = None) -> None:
    _kept.clear()
    _kept.update(but or {})
    anchor_pass.cache_clear()
    _native.release_tables()


def sides(problem: Subproblem, blueprint: Blueprint, memory: int) -> tuple[Circuit, Circuit]:
    """One object twice while the sides are equal."""
    component = blueprint.component(problem)
    whole = _kept.get((component.constraints, blueprint))
    if whole is None:
        forget()
        if (compiled := Compiler(component).compile(blueprint, NO_LIMIT, memory)) is None:
            raise MemoryError("the states of one side do not fit")
        whole = _kept[component.constraints, blueprint] = compiled.circuit
    first = whole.assuming(literals_of(problem.s1)) if problem.s1 else whole
    return first, first if problem.s1 == problem.s2 else whole.assuming(literals_of(problem.s2))
