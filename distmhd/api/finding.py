"""The public functions that find solutions: decide, farthest and diverse."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from itertools import combinations
from typing import Any, TypeVar

from distmhd import published
from distmhd.apart.spread import SetSearch
from distmhd.apart.whole import WholePair
from distmhd.api.arguments import (
    IMPROVING_SECONDS,
    Over,
    Size,
    Source,
    as_bytes,
    as_formula,
    as_measured,
    check_timeout,
    names_in,
    scope,
    whole_number,
)
from distmhd.display.summary import Solution
from distmhd.errors import OutOfTimeError, RunError
from distmhd.formula import Formula
from distmhd.model import Constraint
from distmhd.pulse import time_limit
from distmhd.results import Decision, DiverseSet, FarthestPair
from distmhd.run.settings import Settings
from distmhd.space import Budget, bits_of
from distmhd.space.whole import satisfy

T = TypeVar("T")


def decide(
    formula: Source,
    *,
    method: str = "auto",
    project: Over = None,
    workers: int | None = None,
    memory: Size = None,
    timeout: float | None = None,
    **reading: Any,
) -> Decision:
    """Whether there is a solution, and one if so.

    `method` is "auto", or "bonnet-paschos", "hoi-stephan" or "split-and-list" for a published algorithm. The other
    arguments are those of `solve`.
    """
    start = time.perf_counter()
    published.check_method(method, "decide")
    settings = Settings(workers, memory=as_bytes(memory))
    counters: Counter[str] = Counter()
    with time_limit(check_timeout(timeout)):
        formula = as_formula(formula, project, **reading)
        if method == "auto":
            true = _any_solution(formula, settings)
        else:
            true = published.decide(formula, method, settings.room().lone_memory, counters)
    if true is not None and method != "auto":
        true = _with_helpers(formula, true, settings)
    solution = None if true is None else _shown(formula, true)
    stats, names = _stats(method, start, counters), names_in(formula, [solution or []])
    return Decision(formula.variables, solution, stats, names, **scope(formula))


def farthest(
    formula: Source,
    *,
    at_least: int | None = None,
    method: str = "auto",
    over: Over = None,
    project: Over = None,
    workers: int | None = None,
    ray: str | None = None,
    tasks: int | None = None,
    memory: Size = None,
    timeout: float | None = None,
    progress: bool = False,
    **reading: Any,
) -> FarthestPair:
    """The greatest Hamming distance between two solutions, and two that have it.

    Args:
        at_least: Stop at the first pair that is this far apart, or on proving that there is none.
        method: "auto", or "dahllof-p" or "dahllof-q" for a published algorithm.
        timeout: After this many seconds, return the best pair so far, unproven. KeyboardInterrupt and RunError
            carry such a result as their attribute `result`.

    The other arguments are those of `solve`.
    """
    start = time.perf_counter()
    published.check_method(method, "farthest")
    at_least = None if at_least is None else whole_number(at_least, "at_least", 0)
    settings = Settings(workers, ray, tasks, as_bytes(memory), None, progress)
    with time_limit(check_timeout(timeout)):
        formula = as_formula(formula, project, **reading)
    question = _PairQuestion(formula, _measured(formula, over), at_least, method, settings)
    return _best_in_time(question.work, question.answer, start, timeout)


def diverse(
    formula: Source,
    k: int,
    *,
    over: Over = None,
    project: Over = None,
    workers: int | None = None,
    memory: Size = None,
    timeout: float | None = IMPROVING_SECONDS,
    **reading: Any,
) -> DiverseSet:
    """k different solutions whose least distance from one another is as great as possible, or all if there are fewer.

    It returns on proving that, or after `timeout` seconds with the best set so far and an upper bound. None sets no
    limit. KeyboardInterrupt carries such a result as its attribute `result`. The other arguments are those of `solve`.
    """
    start = time.perf_counter()
    k = whole_number(k, "k", 1)
    settings = Settings(workers, memory=as_bytes(memory))
    with time_limit(check_timeout(timeout)):
        formula = as_formula(formula, project, **reading)
    question = _SetQuestion(formula, _measured(formula, over), k, settings)
    return _best_in_time(question.work, question.answer, start, timeout)


class _PairQuestion:
    def __init__(
        self, formula: Formula, measured: frozenset[int] | None, at_least: int | None, method: str, settings: Settings
    ) -> None:
        self._formula, self._measured, self._at_least = formula, measured, at_least
        self._method, self._settings = method, settings
        self._counters: Counter[str] = Counter()
        self._search: WholePair | None = None
        self._pair: Collection[frozenset[int]] | None = None
        self._upper: int | None = formula.variables if measured is None else len(measured)

    def work(self) -> None:
        if self._method != "auto":
            return self._work_as_published()
        if (satisfied := satisfy(self._formula, self._measured, Budget.of(self._settings))) is None:
            self._upper = None
        else:
            self._search = WholePair(*satisfied, self._settings)
            self._search.run(self._at_least)

    def _work_as_published(self) -> None:
        pair = published.farthest(self._formula, self._method, self._measured, self._at_least, self._counters)
        if pair is not None:
            self._pair = [_with_helpers(self._formula, true, self._settings) for true in pair]
            if self._at_least is None:
                self._upper = _least_distance(self._formula, pair, self._measured)
        elif self._at_least and self._upper is not None and _any_solution(self._formula, self._settings) is not None:
            self._upper = min(self._upper, self._at_least - 1)
        else:
            self._upper = None

    def answer(self, start: float, stopped: str | None) -> FarthestPair:
        formula, search, at_least = self._formula, self._search, self._at_least
        pair, upper = (search.pair(), search.upper) if search else (self._pair, self._upper)
        distance = _least_distance(formula, pair or (), self._measured)
        if search and distance != search.lower:
            raise RunError("the pair is not as far apart as the search has it, so the result is withheld")
        if upper is None or (at_least is not None and upper < at_least):
            pair, distance, proven = None, None, True
        else:
            proven = distance is not None and distance >= (upper if at_least is None else at_least)
        shown = [_shown(formula, true) for true in pair or ()]
        stats = _stats(self._method, start, self._counters, None if proven else stopped)
        stats.update(search.stats() if search else {"kernels": []})
        both = (shown[0], shown[1]) if shown else None
        return FarthestPair(
            formula.variables, both, distance, upper, proven, stats, names_in(formula, shown), **scope(formula)
        )


class _SetQuestion:
    def __init__(self, formula: Formula, measured: frozenset[int] | None, k: int, settings: Settings) -> None:
        self._formula, self._measured, self._k, self._settings = formula, measured, k, settings
        self._search: SetSearch | None = None
        self._unsatisfiable = False

    def work(self) -> None:
        if (satisfied := satisfy(self._formula, self._measured, Budget.of(self._settings))) is None:
            self._unsatisfiable = True
        else:
            self._search = SetSearch(*satisfied, self._k, self._settings)
            self._search.run()

    def answer(self, start: float, stopped: str | None) -> DiverseSet:
        formula, search = self._formula, self._search
        picks = search.solutions() if search else []
        least = _least_distance(formula, picks, self._measured)
        shown = [_shown(formula, true) for true in picks]
        if search is None:
            proven = self._unsatisfiable
            upper = None if proven else formula.variables if self._measured is None else len(self._measured)
        elif len(set(map(tuple, shown))) < len(picks) or (least or 0) != search.lower:
            raise RunError("the picks are not as far apart as the search has them, so the result is withheld")
        else:
            proven = search.complete and search.lower == search.upper
            upper = least if proven else search.upper
        stats = _stats("auto", start, Counter(), None if proven else stopped)
        stats["kernels"] = sorted(search.methods if search else ())
        return DiverseSet(
            formula.variables, shown, least, upper, proven, stats, names_in(formula, shown), **scope(formula)
        )


def _measured(formula: Formula, over: Over) -> frozenset[int] | None:
    return formula.projection if over is None else as_measured(formula, over)


def _best_in_time(
    work: Callable[[], None], answer: Callable[[float, str | None], T], start: float, timeout: float | None
) -> T:
    try:
        with time_limit(None if timeout is None else start + timeout - time.perf_counter()):
            work()
    except OutOfTimeError:
        return answer(start, "timeout")
    except (KeyboardInterrupt, RunError) as error:
        vars(error)["result"] = answer(start, "failure" if isinstance(error, RunError) else "interrupt")
        raise
    return answer(start, None)


def _any_solution(formula: Formula, settings: Settings) -> frozenset[int] | None:
    satisfied = satisfy(formula, None, Budget.of(settings), refining=False)
    return None if satisfied is None else satisfied[0].whole([space.solution for space in satisfied[1]], ())


def _with_helpers(formula: Formula, true: frozenset[int], settings: Settings) -> frozenset[int]:
    """The published methods leave the helpers out, and the check needs them. If none fit, the check will fail."""
    if not formula.helpers:
        return true
    units = [Constraint((x if x in true else -x,)) for x in range(1, formula.variables + 1)]
    fixed = Formula([*formula.constraints, *units], formula.variables, helpers=formula.helpers)
    return _any_solution(fixed, settings) or true


def _shown(formula: Formula, true: frozenset[int]) -> Solution:
    """The solution in the input's own names, once it is checked against the input's own constraints."""
    for number, row in enumerate(formula.constraints, 1):
        if not row.holds(true):
            raise RunError(f"a solution that was found breaks constraint {number}, so the result is withheld")
    shown = true if formula.projection is None else true & formula.projection
    return [formula.label(x) for x in sorted(shown) if x <= formula.variables]


def _least_distance(
    formula: Formula, solutions: Iterable[frozenset[int]], measured: frozenset[int] | None
) -> int | None:
    counted = range(1, formula.variables + 1) if measured is None else measured
    words = [bits_of([x in true for x in counted]) for true in solutions]
    return min(((a ^ b).bit_count() for a, b in combinations(words, 2)), default=None)


def _stats(method: str, start: float, counters: Counter[str], stopped: str | None = None) -> dict[str, Any]:
    stats: dict[str, Any] = {"method": method, "seconds": round(time.perf_counter() - start, 4)}
    if method != "auto":
        stats["leaves"] = counters["leaves"]
        stats["rules"] = {rule: times for rule, times in sorted(counters.items()) if rule != "leaves"}
    return stats if stopped is None else {**stats, "stopped": stopped}
