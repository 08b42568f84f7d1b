"""Simplifying with a SAT solver, for the components that a first look does not settle."""

from distmhd.kernels import _native
from distmhd.space.budget import Budget
from distmhd.space.component import Component
from distmhd.space.simplify import Simplified, split
from distmhd.space.space import Space, Use

SECONDS = 1.0
SECONDS_FOR_A_VARIABLE = 1e-3
MOST_SECONDS = 20.0
"""What the solver may take for a component: the first, and the second for each variable, up to the third."""
FIRST_LOOK_SECONDS = 0.03
CHEAP_PRODUCTS = 100
"""For each variable. A pass over pairs that is this narrow would gain less than the solver takes."""


def refine(simplified: Simplified, budget: Budget, use: Use, begun: dict[Component, Space]) -> Simplified | None:
    """None if there is no solution. `begun` gets the space of each component that was looked at and left as it is."""
    finer = {}
    for component in dict.fromkeys(simplified.components):
        projects = use.projects and bool(component.hidden)
        if not (projects or component.is_clausal or component.cost_rows):
            continue
        space = Space(component if use.projects else component._replace(hidden=()), budget)
        space.glance(FIRST_LOOK_SECONDS)
        if space.is_empty:
            return None
        if _is_settled(space, use):
            begun[component] = space
        elif (parts := _refined(component, projects, space.is_counted)) is None:
            return None
        elif parts.components == [component]:
            begun[component] = space
        else:
            finer[component] = parts
    return simplified.refined(finer) if finer else simplified


def _is_settled(space: Space, use: Use) -> bool:
    if space.compiled and use.compares_pairs:
        circuit = space.compiled.circuit
        return _native.pair_cost([circuit], [circuit]).products < CHEAP_PRODUCTS * (space.system.variables + 200)
    return space.is_counted


def _refined(component: Component, projects: bool, is_counted: bool) -> Simplified | None:
    from distmhd.space import clauses, entailed

    def seconds(part: Component) -> float:
        return min(SECONDS + SECONDS_FOR_A_VARIABLE * len(part.distances), MOST_SECONDS)

    def freed(part: Component) -> Component:
        """A hidden variable that the shown ones determine is as good as shown, at no distance."""
        return part._replace(hidden=entailed.undetermined(part, seconds(part))) if part.hidden else part

    equal = entailed.equal_literals(component.base, seconds(component)) if component.is_clausal else []
    if equal is not None and component.cost_rows and not is_counted:
        from distmhd.space.bounding import BranchAndBound

        fixed = BranchAndBound(component).fixed_at_the_root()
        equal = None if fixed is None else equal + [(literal, len(component.distances) + 1) for literal in fixed]
    if equal is None or (parts := split(component, equal)) is None:
        return None
    finer = {}
    for part in dict.fromkeys(parts.components):
        rows = (*clauses.compacted(part.base.constraints, part.hidden_at_no_cost if projects else ()), *part.limiting)
        if (compact := split(part._replace(constraints=rows))) is None:
            return None
        if projects:
            compact = compact._replace(components=[freed(piece) for piece in compact.components])
        finer[part] = compact
    return parts.refined(finer)
