"""Chooses the kernel for a component by what each would cost."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from distmhd import limits
from distmhd.component import Component
from distmhd.encoding import Encoding
from distmhd.errors import InputError
from distmhd.kernels import _native
from distmhd.kernels._native import Circuit
from distmhd.planner import listing, slices
from distmhd.planner.multipliers import tighten
from distmhd.planner.products import products_cost
from distmhd.planner.trees import Compiled, TreeSearch, compile_balanced
from distmhd.task import Listing, Orbits, Pairs, Plan, Products, SharedOptions, Task, Tree, Wide

COVER_STEP_SECONDS = 3e-9
ORBIT_STEP_SECONDS = 5e-9
ORBIT_WAY_SECONDS = 1.5e-8
"""For each way of the second side, each orbit and each block of lanes."""

# With fewer variables, a pass in lanes is quicker than importing FLINT.
LONG_FORMULA = 500
LIST_AT_ONCE_SECONDS = 0.1
FIRST_LOOK_SECONDS = 1.5
YEAR = 365 * 86400.0


class Planned(NamedTuple):
    task: Task
    solutions: int | None = None
    """The one-sided count, where planning has found it."""
    encoding: Encoding | None = None
    widest: int | None = None
    """The most states at a cut, or the solutions that are listed."""
    circuit: Circuit | None = None


class Effort(NamedTuple):
    """How hard to plan."""

    cores: int = 1
    """Those that the run will have."""
    patience: float = inf
    """The most seconds to search for trees."""
    persist: Callable[[], bool] = lambda: True
    """Asked whether to look on, where a first look finds nothing quicker than a year."""


def plan_component(component: Component, memory: int, effort: Effort) -> Planned:
    """The quickest plan that was found to fit `memory`."""
    return _Planner(component, memory).choose(*effort)


def check_answer_size(pairs_bits: int, degree: int) -> None:
    """Coefficients taper towards both ends, to about half of the largest on average."""
    if pairs_bits * degree // 16 > limits.MAX_ANSWER_BYTES:
        raise InputError(
            f"the polynomial would take about {pairs_bits * degree / 2**34:,.0f} GiB, which is past the limit of "
            f"{limits.MAX_ANSWER_BYTES >> 30} GiB; measure distance on fewer variables with --over, or use count "
            "or farthest"
        )


class _Planner:
    def __init__(self, component: Component, memory: int) -> None:
        self._component, self._memory = component, memory
        self._problem, self._system = component.subproblem(), component.system()
        self._search = _native.Search(self._system)
        self._solutions: int | None = None
        self._even = False
        self._orbits: list[tuple[int, int]] | None = None

    def choose(self, cores: int, patience: float, persist: Callable[[], bool]) -> Planned:
        if listed := self._list_now(listing.QUICK_STEPS, listing.QUICK_SOLUTIONS):
            return listed
        known = [plan for plan in (self._shared_options(), self._products()) if plan]
        rival = min((plan.task.seconds for plan in known), default=inf)
        trees = TreeSearch(self._system, self._price, self._memory, cores)
        # Each round gives both the trees and the estimate of listing more effort, while listing still looks best.
        for effort in (0.002, 0.008, 0.03, 0.12, 0.5, 2.0):
            size = listing.estimate_listing(self._search, effort)
            by_listing = self._listing(size)
            best = trees.run(min(rival, by_listing.task.seconds, YEAR), min(patience, FIRST_LOOK_SECONDS))
            by_tree = best.seconds if best else self._wide(*trees.modelled).task.seconds
            if min(rival, by_listing.task.seconds, by_tree) < YEAR or persist():
                trees.run(min(rival, by_listing.task.seconds, YEAR), patience)
            by_listing = self._listing(size)
            if by_listing.task.seconds > min(rival, trees.best.seconds if trees.best else YEAR):
                break
            if size.seconds < LIST_AT_ONCE_SECONDS:
                if listed := self._list_now(int(8 * effort / listing.SEARCH_STEP_SECONDS)):
                    return listed
            elif effort > by_listing.task.seconds / 60:
                break
        if trees.best and not trees.best.circuit.satisfiable:
            return self._planned(Pairs(b"", None), 0, 0)._replace(solutions=0)
        if trees.best and trees.best.seconds <= 3 * min(rival, by_listing.task.seconds):
            known.append(self._in_lanes(trees.best))
        elif not trees.best and not known and trees.modelled[1]:
            known.append(self._wide(*trees.modelled))
        return min([*known, by_listing], key=lambda plan: plan.task.seconds)

    def _planned(self, plan: Plan, seconds: float, memory: float) -> Planned:
        return Planned(Task(self._problem, plan, min(seconds, 1e30), int(memory)), self._solutions)

    def _list_now(self, steps: int, most: int | None = None) -> Planned | None:
        fitting = listing.fitting_solutions(self._component, self._memory)
        if (solutions := self._search.list(steps, min(most or 50_000, fitting))) is None:
            return None
        count = len(solutions) // self._component.solution_bytes
        seconds = listing.comparing_seconds(self._component, count * count / 2) + 1e-4
        planned = self._planned(Pairs(solutions, None), seconds, listing.listed_bytes(self._component, count))
        return planned._replace(solutions=count, widest=count)

    def _listing(self, size: listing.ListingSize) -> Planned:
        count = size.solutions if self._solutions is None else float(min(self._solutions, 10**100))
        memory = listing.listed_bytes(self._component, count)
        seconds = size.seconds + listing.comparing_seconds(self._component, count * count / 2)
        planned = self._planned(Listing(), seconds if memory <= self._memory else inf, min(memory, self._memory))
        return planned._replace(widest=int(min(count, 1e18)))

    def _shared_options(self) -> Planned | None:
        cover = _native.Cover.of(self._system, self._component.distances, min(self._memory, 1 << 27))
        if cover is None or cover.bytes > self._memory or (steps := cover.steps) > 3e10:
            return None
        if (summary := cover.summarise()) is None:
            return None
        self._solutions, heaviest, parities = summary
        self._even = parities != 3
        encoding = self._encoding(2 * heaviest)
        seconds = (steps + 40 * cover.live_sets) * encoding.blocks * COVER_STEP_SECONDS
        planned = self._planned(SharedOptions(encoding.whole()), seconds, cover.bytes)
        return planned._replace(encoding=encoding, widest=cover.live_sets)

    def _products(self) -> Planned | None:
        if self._system.variables < LONG_FORMULA:
            return None
        tree = compile_balanced(self._system, self._memory)
        if tree is None or not tree.circuit.satisfiable:
            return None
        joins, circuit = tree.joins, tree.circuit
        self._learn(circuit)
        encoding = self._encoding(sum(self._component.distances))
        check_answer_size(encoding.bits, encoding.digits)
        seconds, memory = products_cost(circuit, joins, encoding)
        if memory > self._memory and encoding.fits:
            return None
        widest = max(states for states, _ in circuit.sizes())
        return self._planned(Products(joins), seconds, memory)._replace(widest=widest, circuit=circuit)

    def _learn(self, circuit: Circuit) -> None:
        self._solutions = circuit.count()
        self._even = circuit.parities(self._component.distances) != 3

    def _encoding(self, degree: int) -> Encoding:
        assert self._solutions is not None
        return Encoding.for_solutions(self._solutions, degree, self._even, 0 not in self._component.distances)

    def _price(self, circuit: Circuit) -> float:
        """Slicing brings a pass part of the way from its cost in memory to its cost in the cache."""
        first_sight = self._orbits is None
        if first_sight:
            self._learn(circuit)
        blocks = self._encoding(sum(self._component.distances) * 3 // 4).blocks
        cost = _native.pair_cost([circuit], [circuit])
        seconds: float = blocks * (cost.cached_seconds * cost.block_seconds) ** 0.5
        if first_sight:
            steps = int(min(seconds / 3, 100) / ORBIT_STEP_SECONDS) if seconds > 0.05 else 0
            solutions = float(min(self._solutions or 0, 10**100))
            orbits = _native.solution_orbits(self._system, self._component.distances, solutions, steps) if steps else []
            self._orbits = orbits or []
        return min(seconds, self._orbit_seconds(circuit, blocks))

    def _orbit_seconds(self, circuit: Circuit, blocks: int) -> float:
        if not self._orbits:
            return inf
        ways = sum(ways + 20 for _, ways in circuit.sizes())
        return ways * ORBIT_WAY_SECONDS * (40 + len(self._orbits) * (blocks + 1))

    def _in_lanes(self, tree: Compiled) -> Planned:
        joins, circuit = tree.joins, tree.circuit
        step_seconds = circuit.bytes * 1e-9 + self._system.variables * 2e-6
        degree = tighten(self._component, circuit, min(int(0.05 * tree.seconds / step_seconds), 80)).distance
        encoding = self._encoding(min(degree, sum(self._component.distances)))
        check_answer_size(encoding.bits, encoding.digits)
        if not encoding.fits:
            seconds, memory = products_cost(circuit, joins, encoding)
            return self._planned(Products(joins), seconds, memory)._replace(circuit=circuit)
        grid = slices.Grid.of(circuit, circuit)
        whole = grid.cost()
        by_orbits = self._orbit_seconds(circuit, encoding.blocks)
        if self._orbits and by_orbits < encoding.blocks * whole.cached_seconds and 16 * circuit.bytes < self._memory:
            planned = self._planned(Orbits(joins, encoding.whole(), tuple(self._orbits)), by_orbits, 16 * circuit.bytes)
        else:
            grid, cost = slices.cheapest_grid(grid, len(joins), encoding.blocks, self._memory - circuit.bytes)
            plan = Tree(joins, encoding.whole(), *grid.cubes())
            planned = self._planned(plan, slices.seconds(cost, encoding.blocks), cost.bytes + circuit.bytes)
        return planned._replace(encoding=encoding, widest=int(whole.widest), circuit=circuit)

    def _wide(self, modelled: float, joins: tuple[int, ...]) -> Planned:
        blocks = Encoding.covering(1 << self._system.variables, sum(self._component.distances), False).blocks
        return self._planned(Wide(joins), 2 ** min(modelled, 200) * 1e-9 * blocks, self._memory)
