"""The HD-polynomial as work for the scheduler: a product of factors, each of which is a sum over tasks."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from math import isqrt
from typing import Any, NamedTuple

from distmhd.base import format_size
from distmhd.errors import RunError
from distmhd.formula import Formula
from distmhd.kernels._native import LANES
from distmhd.methods import listing, paper, wire
from distmhd.methods.table import cheapest
from distmhd.model import ZERO, Polynomial, polynomial
from distmhd.run import scheduler
from distmhd.run.settings import Settings
from distmhd.run.work import Parcel, Work
from distmhd.space import Budget, Component
from distmhd.space.simplify import simplify
from distmhd.space.whole import count_solutions, spaces
from distmhd.tasks import circuits
from distmhd.tasks.cutting import MOST_PIECES
from distmhd.tasks.encoding import Encoding, check_answer_size
from distmhd.tasks.task import Cut, Task, verify

# The peak while an answer is multiplied out and printed, in multiples of its size, and what any process has for it.
ANSWER_COPIES = 12
ANSWER_ALLOWANCE = 64 << 20


class Factor(NamedTuple):
    """What a checkpoint keeps of the planning of one component."""

    method: str
    copies: int
    solutions: int | None
    encoding: Encoding | None
    listed: Component | None
    """The component, if its solutions are listed first and compared afterwards."""


# The state that begins a checkpoint: the distances of the free variables with their numbers, and the factors.
# Version 2 adds each factor's total distance, where planning has found it.
_Free = tuple[tuple[int, int], ...]
_STATES: Any = tuple[_Free, tuple[Factor, ...]], tuple[_Free, tuple[Factor, ...], tuple[int | None, ...]]
_Planned = tuple[Factor, int | None, Task | None]


@dataclass
class _Sum:
    total_distance: int | None
    residues: list[int]
    polynomial: Polynomial = ZERO
    solutions: bytearray = field(default_factory=bytearray)


def parcel(task: Task, part: int) -> Parcel:
    return Parcel(wire.encode_task(task), part, task.seconds, task.memory)


class _TaskWork(Work):
    def __init__(self) -> None:
        self.counters: Counter[str] = Counter()

    def run(self, settings: Settings) -> scheduler.RunStats:
        try:
            return scheduler.run(self, settings, wire.execute)
        finally:
            circuits.forget()

    def cut(self, whole: Parcel, pieces: int, memory: int) -> list[Parcel]:
        task = wire.decode_task(whole.payload)
        tasks = task.plan.cut(task, Cut(min(pieces, MOST_PIECES), memory, self.counters))
        return [whole] if [piece[:2] for piece in tasks] == [task[:2]] else [parcel(t, whole.part) for t in tasks]


class FarthestWork(_TaskWork):
    """A (max, +) pass. It hands each task's farthest pair to `offer`, which keeps the best."""

    def __init__(self, task: Task, offer: Callable[[int, int], object]) -> None:
        super().__init__()
        self._whole, self._offer = parcel(task, 0), offer

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        return b"", [self._whole]

    def add(self, part: int, result: bytes) -> None:
        if (pair := wire.decode_outcome(result).pair) is not None:
            self._offer(*pair)


class PolynomialWork(_TaskWork):
    """The memory of `budget` is that of the whole run."""

    def __init__(self, formula: Formula, measured: Collection[int] | None, method: str, budget: Budget) -> None:
        super().__init__()
        self.widest: int | None = None
        self._formula, self._measured, self._method, self._budget = formula, measured, method, budget
        self._free: Counter[int] = Counter()
        self._factors: list[Factor] = []
        self._sums: list[_Sum] = []

    @property
    def methods(self) -> list[str]:
        return sorted({factor.method for factor in self._factors})

    def identity(self) -> bytes:
        from hashlib import sha256

        formula, measured = self._formula, None if self._measured is None else sorted(self._measured)
        facts = (formula.variables, formula.helpers, formula.constraints, measured, self._method)
        return sha256(wire.pack("identity", *facts)).digest()

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        planned = (self._plan_by_paper if self._method == "mhd" else self._plan)(self._budget._replace(memory=memory))
        factors, totals = [factor for factor, _, _ in planned], [total for _, total, _ in planned]
        state = wire.pack("job", tuple(self._free.items()), factors, totals, version=len(_STATES))
        self.resume(state)
        return state, [parcel(task, part) for part, (_, _, task) in enumerate(planned) if task]

    def resume(self, state: bytes) -> None:
        free, factors, *totals = wire.unpack("job", state, *_STATES)
        self._free, self._factors = Counter(dict(free)), list(factors)
        self._sums = [
            _Sum(total, [0] * (LANES * factor.encoding.blocks if factor.encoding else 0))
            for factor, total in zip(factors, totals[0] if totals else [None] * len(factors), strict=True)
        ]

    def add(self, part: int, result: bytes) -> None:
        outcome, total = wire.decode_outcome(result), self._sums[part]
        self.counters.update(outcome.counters)
        if outcome.polynomial:
            total.polynomial = polynomial.add(total.polynomial, outcome.polynomial)
        for lane, residue in enumerate(outcome.residues, outcome.first_lane):
            total.residues[lane] += residue
        total.solutions += outcome.solutions
        if 3 * len(total.solutions) > max(self._budget.memory, ANSWER_ALLOWANCE):
            size = format_size(self._budget.memory)
            raise RunError(f"there are more solutions to list than fit {size}; raise --memory")

    def follow_up(self, part: int) -> list[Parcel]:
        component, total = self._factors[part].listed, self._sums[part]
        if component is None or total.polynomial or not total.solutions:
            return []
        return [parcel(listing.comparison(component, bytes(total.solutions)), part)]

    def result(self) -> tuple[Polynomial, int]:
        """The polynomial and the number of solutions, checked against each other."""
        powers: Counter[Polynomial] = Counter()
        solutions = 1 << self._free.total()
        for distance, copies in self._free.items():
            powers[polynomial.add((2,), polynomial.multiply((2,), polynomial.monomial(distance)))] += copies
        for factor, total in zip(self._factors, self._sums, strict=True):
            value, count = _verified(factor, total)
            powers[value] += factor.copies
            solutions *= count**factor.copies
        self._check_size(2 * solutions.bit_length(), sum((len(f) - 1) * copies for f, copies in powers.items()))
        value = polynomial.product(powers.elements())
        verify(value, solutions**2, None)
        return value, solutions

    def _plan_by_paper(self, budget: Budget) -> list[_Planned]:
        from distmhd.mhd.algorithm import require_x3sat, root

        require_x3sat(self._formula.constraints)
        solutions, total_distance = count_solutions(simplify(self._formula, self._measured), budget, measure=True)
        self._check_size(2 * solutions.bit_length(), self._formula.variables)
        task = paper.task_for(root(self._formula, self._measured))
        return [(Factor("mhd", 1, solutions, None, None), total_distance, task)]

    def _plan(self, budget: Budget) -> list[_Planned]:
        if (simplified := simplify(self._formula, self._measured)) is None:
            return [(Factor("simplification", 1, 0, None, None), None, None)]
        self._free = Counter(simplified.free.values())
        bits, degree = 2 * len(simplified.free), sum(simplified.free.values())
        planned: list[_Planned] = []
        for space, copies in spaces(simplified, budget):
            method, quote = cheapest(space)
            component, plan = space.component, quote.plan()
            self.widest = self.widest if quote.widest is None else max(self.widest or 0, quote.widest)
            if (solutions := space.count() if space.is_counted else None) == 0:
                return [(Factor(method, copies, 0, None, None), None, None)]
            listed = component if isinstance(plan, listing.Listing) else None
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
    if component := factor.listed:
        listed, true = len(total.solutions) // component.solution_bytes, component.true_counts(bytes(total.solutions))
        count, total_distance = listed if count is None else count, component.total_distance(listed, true, listed, true)
    count = isqrt(sum(value)) if count is None else count
    verify(value, count**2, total_distance)
    if sum(value[:1]) < count:
        raise RunError("some solution is not at distance 0 from itself, so the result is withheld")
    return value, count
