"""The HD-polynomial as work for the scheduler: a product of parts, each of which is a sum over tasks."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from math import isqrt
from typing import NamedTuple

from distmhd import polynomial
from distmhd.component import Component
from distmhd.encoding import Encoding
from distmhd.errors import RunError
from distmhd.formula import Formula
from distmhd.kernels._native import LANES
from distmhd.memory import format_size
from distmhd.mhd.subproblem import root
from distmhd.planner import listing
from distmhd.planner.choose import Effort, Planned, check_answer_size, plan_component
from distmhd.polynomial import ZERO, Polynomial
from distmhd.pulse import beat
from distmhd.run import wire
from distmhd.run.work import Parcel
from distmhd.simplify import simplify
from distmhd.solver import circuits, expand
from distmhd.solver.count import count_solutions
from distmhd.task import Listing, Pairs, Task

# The peak while an answer is multiplied out and printed, in multiples of its size, and what any process has for it.
ANSWER_COPIES = 12
ANSWER_ALLOWANCE = 64 << 20


class Part(NamedTuple):
    """A factor of the polynomial. This is what a checkpoint keeps of planning."""

    kernel: str
    copies: int
    solutions: int | None
    encoding: Encoding | None
    listed: Component | None
    """The component, if its solutions are listed first and compared afterwards."""


@dataclass
class _Sum:
    polynomial: Polynomial = ZERO
    residues: list[int] = field(default_factory=list)
    solutions: bytearray = field(default_factory=bytearray)


def parcel(task: Task, part: int) -> Parcel:
    return Parcel(wire.encode_task(task), part, task.seconds, task.memory)


def cut_parcel(whole: Parcel, pieces: int, memory: int, counters: Counter[str]) -> list[Parcel]:
    task = wire.decode_task(whole.payload)
    tasks = expand.cut(task, pieces, memory, counters)
    if len(tasks) == 1 and tasks[0][:2] == task[:2]:
        return [whole]
    return [parcel(piece, whole.part) for piece in tasks]


class PolynomialJob:
    """`budget` is the memory of the whole run."""

    def __init__(
        self, formula: Formula, measured: Collection[int] | None, method: str, budget: int, effort: Effort
    ) -> None:
        self.counters: Counter[str] = Counter()
        self.parts: list[Part] = []
        self.widest: int | None = None
        self._formula, self._measured, self._method = formula, measured, method
        self._budget, self._effort = budget, effort
        self._free: Counter[int] = Counter()
        self._sums: list[_Sum] = []

    @property
    def kernels(self) -> list[str]:
        return sorted({part.kernel for part in self.parts})

    def identity(self) -> bytes:
        from hashlib import sha256

        formula, measured = self._formula, None if self._measured is None else sorted(self._measured)
        facts = (formula.variables, formula.helpers, formula.constraints, measured, self._method)
        return sha256(wire.pack("identity", *facts)).digest()

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        tasks = self._plan_by_paper(memory) if self._method == "mhd" else self._plan(memory)
        state = wire.pack("job", tuple(self._free.items()), self.parts)
        self.resume(state)
        return state, [parcel(task, number) for number, task in enumerate(tasks)]

    def resume(self, state: bytes) -> None:
        free, parts = wire.unpack("job", state, tuple[tuple[tuple[int, int], ...], tuple[Part, ...]])
        self._free, self.parts = Counter(dict(free)), list(parts)
        self._sums = [_Sum(residues=[0] * (LANES * part.encoding.blocks if part.encoding else 0)) for part in parts]

    def cut(self, parcel: Parcel, pieces: int, memory: int) -> list[Parcel]:
        return cut_parcel(parcel, pieces, memory, self.counters)

    def add(self, part: int, result: bytes) -> None:
        outcome, total = wire.decode_outcome(result), self._sums[part]
        self.counters.update(outcome.counters)
        if outcome.polynomial:
            total.polynomial = polynomial.add(total.polynomial, outcome.polynomial)
        for lane, residue in enumerate(outcome.residues, outcome.first_lane):
            total.residues[lane] += residue
        total.solutions += outcome.solutions
        if 3 * len(total.solutions) > max(self._budget, ANSWER_ALLOWANCE):
            raise RunError(f"there are more solutions to list than fit {format_size(self._budget)}; raise --memory")

    def follow_up(self, part: int) -> list[Parcel]:
        component, total = self.parts[part].listed, self._sums[part]
        if component is None or total.polynomial or not total.solutions:
            return []
        count = len(total.solutions) // component.solution_bytes
        seconds = listing.comparing_seconds(component, count * count / 2)
        plan = Pairs(bytes(total.solutions), None)
        return [parcel(Task(component.subproblem(), plan, seconds, listing.listed_bytes(component, count)), part)]

    def result(self) -> tuple[Polynomial, int]:
        """The polynomial and the number of solutions, checked against each other."""
        factors: Counter[Polynomial] = Counter()
        solutions = 1 << self._free.total()
        for distance, copies in self._free.items():
            factors[polynomial.add((2,), polynomial.multiply((2,), polynomial.monomial(distance)))] += copies
        for part, total in zip(self.parts, self._sums, strict=True):
            value = part.encoding.decode(total.residues) if part.encoding else total.polynomial
            factors[value] += part.copies
            solutions *= _one_sided_count(part, total, value) ** part.copies
        self._check_size(2 * solutions.bit_length(), sum((len(f) - 1) * copies for f, copies in factors.items()))
        value = polynomial.product(factors.elements())
        if sum(value) != solutions**2 or sum(value[:1]) < solutions:
            raise RunError("the pairs do not add up to the square of the one-sided count, so the result is withheld")
        return value, solutions

    def _plan_by_paper(self, memory: int) -> list[Task]:
        from distmhd.mhd.algorithm import require_x3sat

        require_x3sat(self._formula.constraints)
        solutions = count_solutions(simplify(self._formula), memory)
        self._check_size(2 * solutions.bit_length(), self._formula.variables)
        self.parts = [Part("mhd", 1, solutions, None, None)]
        return [expand.paper_task(root(self._formula, self._measured))]

    def _plan(self, memory: int) -> list[Task]:
        simplified = simplify(self._formula, self._measured)
        if simplified is None:
            self.parts = [Part("simplification", 1, 0, None, None)]
            return []
        self._free = Counter(simplified.free.values())
        bits, degree = 2 * len(simplified.free), sum(simplified.free.values())
        tasks = []
        for component, copies in sorted(
            Counter(simplified.components).items(), key=lambda item: len(item[0].distances)
        ):
            beat()
            planned = plan_component(component, memory, self._effort)
            tasks.append(planned.task)
            self.parts.append(self._part(component, copies, planned))
            if planned.solutions == 0:
                self.parts = [self.parts[-1]._replace(encoding=None, listed=None)]
                return []
            bits += copies * (((planned.solutions or 1) ** 2).bit_length() - 1)
            degree += copies * sum(component.distances) // 2 * ((planned.solutions or 1) > 1)
        self._check_size(bits, degree)
        return tasks

    def _part(self, component: Component, copies: int, planned: Planned) -> Part:
        plan = planned.task.plan
        if planned.circuit:
            circuits.keep(component, getattr(plan, "joins", ()), planned.circuit)
        if planned.widest is not None:
            self.widest = max(self.widest or 0, planned.widest)
        listed = component if isinstance(plan, Listing) else None
        kernel = "listing" if isinstance(plan, Pairs) else wire.plan_name(plan)
        return Part(kernel, copies, planned.solutions, planned.encoding, listed)

    def _check_size(self, pairs_bits: int, degree: int) -> None:
        if pairs_bits > 2:
            check_answer_size(pairs_bits, degree)
        if (needed := ANSWER_COPIES * pairs_bits * degree // 16) > self._budget + ANSWER_ALLOWANCE:
            raise RunError(f"the polynomial alone needs about {format_size(needed)} to put together; raise --memory")


def _one_sided_count(part: Part, total: _Sum, value: Polynomial) -> int:
    """Where neither planning nor listing gave a count, each task has checked itself, and the sum must be a square."""
    if part.solutions is not None:
        return part.solutions
    if part.listed:
        return len(total.solutions) // part.listed.solution_bytes
    return isqrt(sum(value))
