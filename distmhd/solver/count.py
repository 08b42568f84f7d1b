"""The number of solutions, from one side alone."""

from collections import Counter
from collections.abc import Mapping
from math import prod

from distmhd.component import Component, literals_of
from distmhd.kernels import _native
from distmhd.planner import listing
from distmhd.planner.crossings import most_crossing_variable
from distmhd.planner.trees import TreeSearch, compile_balanced
from distmhd.simplify import Simplified

# Counts grow along a line, so from this many variables on a balanced tree is worth a try.
LONG_FORMULA = 5000


def count_solutions(simplified: Simplified | None, memory: int) -> int:
    if simplified is None:
        return 0
    counts: Counter[int] = Counter()
    for component, copies in Counter(simplified.components).items():
        counts[count_component(component, memory)] += copies
        if 0 in counts:
            return 0
    return int(prod(count**copies for count, copies in counts.items())) << len(simplified.free)


def count_component(component: Component, memory: int) -> int:
    """Branches wherever no kernel fits `memory`."""
    system = component.system()
    total = 0
    waiting: list[Mapping[int, int]] = [{}]
    while waiting:
        fixed = waiting.pop()
        side = system.assuming(literals_of(fixed))
        trees = TreeSearch(side, lambda _: 0.0, memory)
        if (count := _count(component, side, trees, memory)) is not None:
            total += count
        else:
            x = most_crossing_variable(component, trees.modelled[1], fixed.keys())
            assert x is not None, "listing counts a side whose variables are all fixed"
            waiting += [{**fixed, x: 0}, {**fixed, x: 1}]
    return total


def _count(component: Component, system: _native.System, trees: TreeSearch, memory: int) -> int | None:
    search = _native.Search(system)
    fitting = listing.fitting_solutions(component, memory)
    if (listed := search.list(listing.QUICK_STEPS, fitting)) is not None:
        return len(listed) // component.solution_bytes
    cover = _native.Cover.of(system, component.distances, min(memory, 1 << 23))
    if cover and cover.bytes <= memory and (summary := cover.summarise()):
        return summary[0]
    if system.variables >= LONG_FORMULA and (thin := compile_balanced(system, memory)):
        return thin.circuit.count()
    # Listing and compiling take turns with growing effort, since either estimate can be far off.
    effort = 0.01
    while True:
        size = listing.estimate_listing(search, effort / 8)
        spent = trees.spent
        if compiled := trees.run(max(size.seconds, 4 * effort), patience=spent + effort):
            return compiled.circuit.count()
        if size.seconds < 30 * effort and size.solutions < fitting:
            listed = search.list(int(100 * effort / listing.SEARCH_STEP_SECONDS), fitting)
            if listed is not None:
                return len(listed) // component.solution_bytes
        if trees.exhausted:
            return None
        effort *= 3
