"""The HD-polynomial as work for the scheduler: a product of factors, each of which is a sum over tasks."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from math import isqrt
from types import GenericAlias
from typing import Any, NamedTuple

from distmhd.base import format_size
from distmhd.errors import InputError, RunError
from distmhd.formula import Formula
from distmhd.kernels._native import LANES
from distmhd.methods import listing, paper, wire
from distmhd.methods.bounding import Bounding
from distmhd.methods.joining import Top
from distmhd.methods.table import cheapest
from distmhd.methods.task_work import TaskWork, identity
from distmhd.methods.worker import parcel
from distmhd.model import ZERO, Constraint, Polynomial, polynomial
from distmhd.run.work import Parcel
from distmhd.space import Budget, Component
from distmhd.space.listing import fitting_solutions
from distmhd.space.simplify import simplify
from distmhd.space.symmetry import Symmetries
from distmhd.space.whole import Whole, count_solutions
from distmhd.tasks.encoding import Encoding, check_answer_size
from distmhd.tasks.records import pack, unpack
from distmhd.tasks.task import Task, verify

# The peak while an answer is multiplied out and printed, in multiples of its size, and what any process has for it.
ANSWER_COPIES = 12
ANSWER_ALLOWANCE = 64 << 20


class Factor(NamedTuple):
    """What a checkpoint keeps of the planning of one component."""

    method: str
    copies: int
    solutions: int | None
    encoding: Encoding | None
    listed: tuple[tuple[Constraint, ...], tuple[int, ...]] | None
    """The component's rows and distances, if its solutions are listed first and compared afterwards."""


# The state that begins a checkpoint: the distances of the free variables with their numbers, and the factors.
# Version 2 adds each factor's total distance, where planning has found it, and version 3 the symmetries of its listing.
_FIELDS = tuple[tuple[int, int], ...], tuple[Factor, ...], tuple[int | None, ...], tuple[Symmetries, ...]
_STATES: Any = [GenericAlias(tuple, _FIELDS[:count]) for count in (2, 3, 4)]
_Planned = tuple[Factor, int | None, Task | None]


@dataclass
class _Sum:
    total_distance: int | None
    symmetries: Symmetries
    residues: list[int]
    polynomial: Polynomial = ZERO
    solutions: bytearray = field(default_factory=bytearray)
    top: Top = field(default_factory=Top)


class PolynomialWork(TaskWork):
    """The memory of `budget` is that of the whole run. `whole` stands for the formula, if that is simplified."""

    def __init__(
        self,
        formula: Formula,
        measured: Collection[int] | None,
        method: str,
        budget: Budget,
        whole: Whole | None = None,
    ) -> None:
        super().__init__()
        self.widest: int | None = None
        self._formula, self._measured, self._method, self._budget = formula, measured, method, budget
        self._whole = whole
        self.on_plan: Callable[[float], object] = lambda seconds: None
        """Told the expected core-seconds."""
        self._free: Counter[int] = Counter()
        self._factors: list[Factor] = []
        self._sums: list[_Sum] = []

    @property
    def methods(self) -> list[str]:
        return sorted({factor.method for factor in self._factors})

    def identity(self) -> bytes:
        return identity(self._formula, None if self._measured is None else sorted(self._measured), self._method)

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        planned = (self._plan_by_paper if self._method == "mhd" else self._plan)(
            self.with_crew(self._budget._replace(memory=memory))
        )
        factors, totals = [factor for factor, _, _ in planned], [total for _, total, _ in planned]
        symmetries = [getattr(task and task.plan, "symmetries", ()) for _, _, task in planned]
        state = pack("job", tuple(self._free.items()), factors, totals, symmetries, version=len(_STATES))
        self.resume(state)
        self.on_plan(sum(task.seconds for _, _, task in planned if task))
        return state, [parcel(task, part) for part, (_, _, task) in enumerate(planned) if task]

    def resume(self, state: bytes) -> None:
        free, factors, *added = unpack("job", state, *_STATES)
        added += ([None] * len(factors), [()] * len(factors))[len(added) :]
        self._free, self._factors = Counter(dict(free)), list(factors)
        self._sums = [
            _Sum(total, symmetries, [0] * (LANES * factor.encoding.blocks if factor.encoding else 0))
            for factor, total, symmetries in zip(factors, *added, strict=True)
        ]

    def add(self, part: int, result: bytes) -> None:
        outcome, total = wire.decode_outcome(result), self._sums[part]
        self.counters.update(outcome.counters)
        if outcome.polynomial:
            total.polynomial = polynomial.add(total.polynomial, outcome.polynomial)
        for lane, residue in enumerate(outcome.residues, outcome.first_lane):
            total.residues[lane] += residue
        total.solutions += outcome.solutions
        total.top.add(outcome)
        if 3 * len(total.solutions) > max(self._budget.memory, ANSWER_ALLOWANCE):
            raise self._too_many_solutions()

    def follow_up(self, part: int) -> list[Parcel]:
        listed, total = self._factors[part].listed, self._sums[part]
        if total.polynomial:
            return []
        if listed is None or not total.solutions:
            return [parcel(task, part) for task in total.top.tasks()]
        return [parcel(listing.comparison(Component(*listed), self._complete(Component(*listed), total)), part)]

    def _complete(self, component: Component, total: _Sum) -> listing.Pairs:
        """Add the solutions that the search left to symmetry."""
        most = 2 * fitting_solutions(component, max(self._budget.memory, ANSWER_ALLOWANCE))
        if (pairs := listing.all_pairs(component, bytes(total.solutions), total.symmetries, most)) is None:
            raise self._too_many_solutions()
        total.solutions, total.symmetries = bytearray(pairs.listed), ()
        return pairs

    def _too_many_solutions(self) -> RunError:
        return RunError(f"there are more solutions to list than fit {format_size(self._budget.memory)}; raise --memory")

    def result(self) -> tuple[Polynomial, int]:
        """The polynomial and the number of solutions, checked against each other."""
        powers: Counter[Polynomial] = Counter()
        solutions = 1 << self._free.total()
        for distance, copies in self._free.items():
            powers[polynomial.add((2,), polynomial.multiply((2,), polynomial.monomial(distance)))] += copies
        for factor, total in zip(self._factors, self._sums, strict=True):
            if factor.listed and total.symmetries:
                self._complete(Component(*factor.listed), total)
            value, count = _verified(factor, total)
            powers[value] += factor.copies
            solutions *= count**factor.copies
        self._check_size(2 * solutions.bit_length(), sum((len(f) - 1) * copies for f, copies in powers.items()))
        value = polynomial.product(powers.elements(), min(self._budget.cores, self._budget.threads))
        verify(value, solutions**2, None)
        return value, solutions

    def _plan_by_paper(self, budget: Budget) -> list[_Planned]:
        from distmhd.mhd.algorithm import require_x3sat, root

        require_x3sat(self._formula.constraints)
        solutions, total_distance = count_solutions(simplify(self._formula, self._measured), budget, measure=True)
        measured = self._formula.projection if self._measured is None else self._measured
        whole = self._formula._with(projection=None)
        if self._formula.projection is not None and count_solutions(simplify(whole), budget)[0] != solutions:
            raise InputError(
                "the method mhd takes a projection only where the shown variables determine the rest; "
                "leave --method out, or add --ignore-projection"
            )
        self._check_size(2 * solutions.bit_length(), self._formula.variables)
        task = paper.task_for(root(self._formula, measured))
        return [(Factor("mhd", 1, solutions, None, None), total_distance, task)]

    def _plan(self, budget: Budget) -> list[_Planned]:
        if (
            whole := self._whole or Whole.of(simplify(self._formula, self._measured), budget, listing.COMPARING)
        ) is None:
            return [(Factor("simplification", 1, 0, None, None), None, None)]
        simplified = whole.simplified
        self._free = Counter(simplified.free.values())
        bits, degree = 2 * len(simplified.free), sum(simplified.free.values())
        planned: list[_Planned] = []
        for space, copies in whole.spaces():
            method, quote = cheapest(space)
            component, plan = space.component, quote.plan()
            self.widest = self.widest if quote.widest is None else max(self.widest or 0, quote.widest)
            if (solutions := space.count() if space.is_counted else None) == 0:
                return [(Factor(method, copies, 0, None, None), None, None)]
            listed = component[:2] if isinstance(plan, listing.Listing | Bounding) else None
            task = Task(component.subproblem(), plan, min(quote.seconds, 1e30), int(quote.memory))
            planned.append((Factor(method, copies, solutions, quote.encoding, listed), space.total_distance(), task))
            bits += copies * (((solutions or 1) ** 2).bit_length() - 1)
            degree += copies * sum(component.distances) // 2 * ((solutions or 1) > 1)
        self._check_size(bits, degree)
        return planned

    def _check_size(self, pairs_bits: int, degree: int) -> None:
        if pairs_bits > 2:
            check_answer_size(pairs_bits, degree)
        if (needed := ANSWER_COPIES * pairs_bits * degree // 16) > self._budget.memory + ANSWER_ALLOWANCE:
            raise RunError(f"the polynomial alone needs about {format_size(needed)} to put together; raise --memory")


def _verified(factor: Factor, total: _Sum) -> tuple[Polynomial, int]:
    """Where neither planning nor listing gave a count, each task has checked itself, and the sum must be a square."""
    value = factor.encoding.decode(total.residues) if factor.encoding else total.polynomial
    count, total_distance = factor.solutions, total.total_distance
    if factor.listed:
        component = Component(*factor.listed)
        listed, true = len(total.solutions) // component.solution_bytes, component.true_counts(bytes(total.solutions))
        count, total_distance = listed if count is None else count, component.total_distance(listed, true, listed, true)
    count = isqrt(sum(value)) if count is None else count
    verify(value, count**2, total_distance)
    if sum(value[:1]) < count:
        raise RunError("some solution is not at distance 0 from itself, so the result is withheld")
    return value, count
