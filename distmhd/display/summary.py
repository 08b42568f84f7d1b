"""What a result says, as labelled facts and lists of variables. The terminal and the notebook both show these."""

from collections.abc import Mapping
from typing import Any

from distmhd.digits import to_decimal
from distmhd.display.numbers import duration, estimate, rounded
from distmhd.formula import counted
from distmhd.memory import format_size
from distmhd.results import Count, Decision, Distribution, DiverseSet, FarthestPair, Forecast, Result, Solution

Facts = list[tuple[str, str]]

_SOLUTION_DIGITS = 45
"""As many as fit a line of 80 characters, with commas."""
_NO_SOLUTION = [("Solutions", "none")]


def facts(result: Result) -> Facts:
    """The answer, less its solutions and its chart."""
    match result:
        case Distribution():
            return _distribution(result)
        case Count():
            return [("Solutions", _in_full(result.solutions))]
        case Forecast():
            return _forecast(result)
        case Decision():
            return [("Satisfiable", "yes" if result.satisfiable else "no")]
        case FarthestPair():
            return _farthest(result)
        case DiverseSet():
            return _diverse(result)


def groups(result: Result) -> list[tuple[str, Solution]]:
    """The true variables of the result's solutions under headings, with what they all share set apart."""
    if isinstance(result, Decision) and result.solution is not None:
        return [("Solution", result.solution)]
    if isinstance(result, FarthestPair) and result.pair is not None:
        return _compared(list(result.pair), ["In both", "Only in the first", "Only in the second"])
    if isinstance(result, DiverseSet) and len(result.picks) > 1:
        return _compared(result.picks, ["In every pick", *(f"Pick {n}" for n in range(1, len(result.picks) + 1))])
    if isinstance(result, DiverseSet) and result.picks:
        return [("Pick 1", result.picks[0])]
    return []


def effort(stats: Mapping[str, Any]) -> Facts:
    """How the answer was found. The published methods are measured by their leaves and cases."""
    if "method" not in stats:
        return []
    run = [_method(stats["method"], stats.get("kernels", ()))]
    if stats.get("tasks", 0) > 1:
        run.append(f"{counted(stats['tasks'], 'task')} on {counted(stats.get('workers', 1), 'core')}")
    if stats.get("resumed_tasks"):
        run.append(f"{stats['resumed_tasks']:,} from the checkpoint")
    if "seconds" in stats:
        run.append(duration(stats["seconds"]))
    found = [("Method", ", ".join(run))]
    if stats["method"] != "auto" and "leaves" in stats:
        found.append(("Leaves", rounded(stats["leaves"])))
    if stats.get("rules"):
        found.append(("Cases", ", ".join(f"{rule} ({rounded(times)})" for rule, times in stats["rules"].items())))
    return found


def _method(method: str, kernels: list[str]) -> str:
    return f"{method} ({', '.join(kernels)})" if method == "auto" and kernels else method


def _in_full(number: int) -> str:
    return f"{number:,}" if number < 10**_SOLUTION_DIGITS else to_decimal(number)


def _distribution(result: Distribution) -> Facts:
    if not result.solutions:
        return _NO_SOLUTION
    found = [("Solutions", rounded(result.solutions, _SOLUTION_DIGITS))]
    if (mean := result._float_mean()) is not None:
        found.append(("Distance", f"greatest {result.max_distance}, least {result.min_distance}, mean {mean:.2f}"))
    return found


def _forecast(plan: Forecast) -> Facts:
    time = "under a second" if plan.seconds < 1 else f"about {estimate(plan.seconds)}"
    if plan.rough:
        time += " (rough: from the formula's structure alone, and it can be far off)"
    return [
        ("Method", _method(plan.method, plan.kernels)),
        ("Widest table", "not known" if plan.widest_table is None else rounded(plan.widest_table)),
        ("Tasks", f"{rounded(plan.tasks)} on {counted(plan.workers, 'core')}"),
        ("Memory", format_size(plan.memory)),
        ("Time", time),
    ]


def _farthest(result: FarthestPair) -> Facts:
    bound = f"no pair is more than {result.upper_bound} apart"
    if result.pair is None and result.upper_bound is None:
        return _NO_SOLUTION if result.proven else [("Pair", "none found yet (unproven)")]
    if result.pair is None:
        return [("Pair", f"none so far apart (proven: {bound})" if result.proven else f"none yet (unproven: {bound})")]
    if result.max_distance == result.upper_bound and result.proven:
        return [("Distance", f"{result.max_distance}, the greatest (proven)")]
    return [("Distance", f"{result.max_distance}, {'far enough' if result.proven else 'unproven'} ({bound})")]


def _diverse(result: DiverseSet) -> Facts:
    if not result.picks:
        return _NO_SOLUTION if result.proven else [("Picks", "none found yet (unproven)")]
    found = [("Picks", f"{len(result.picks):,}")]
    if result.min_distance is not None and result.proven:
        found.append(("Least distance", f"{result.min_distance}, the best possible (proven)"))
    elif not result.proven:
        least = "none yet" if result.min_distance is None else result.min_distance
        bound = "" if result.upper_bound is None else f" (no set does better than {result.upper_bound})"
        found.append(("Least distance", f"{least}, unproven{bound}"))
    return found


def _compared(solutions: list[Solution], headings: list[str]) -> list[tuple[str, Solution]]:
    shared = set(solutions[0]).intersection(*solutions[1:])
    own = [[label for label in solution if label not in shared] for solution in solutions]
    return list(zip(headings, [[label for label in solutions[0] if label in shared], *own], strict=True))
