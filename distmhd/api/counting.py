"""The public functions that count: solve, plan and count."""

import os
import sys
import time
import warnings
from functools import cache
from typing import Any

from distmhd.api.arguments import Over, Size, Source, as_bytes, as_formula, as_measured, check_timeout, scope
from distmhd.display import files
from distmhd.methods.count_work import CountWork
from distmhd.methods.work import PolynomialWork
from distmhd.published import check_method
from distmhd.pulse import time_limit
from distmhd.results import Count, Distribution, Forecast
from distmhd.run import scheduler
from distmhd.run.settings import Settings
from distmhd.space import Budget
from distmhd.tasks import circuits

PLAN_PATIENCE = 5.0
"""`plan` searches for trees this long at most. A long `solve` searches on, and so may be quicker than foreseen."""


def solve(
    formula: Source,
    *,
    method: str = "auto",
    over: Over = None,
    project: Over = None,
    workers: int | None = None,
    ray: str | None = None,
    tasks: int | None = None,
    memory: Size = None,
    timeout: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    csv: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **reading: Any,
) -> Distribution:
    """The exact HD-polynomial: for each k, the number of ordered pairs of solutions at Hamming distance k.

    Args:
        formula: A Formula, a list of exactly-one clauses, or the path of a file.
        method: "auto", or "mhd" for the published algorithm, which takes X3SAT only.
        over: Measure distance on these variables only: numbers, names, or a text such as "1,2,5-9".
        project: Solutions are the distinct values of these variables, given as for `over`, and distance is on them.
        workers: At most this many cores. With 1, everything runs in the calling thread.
        ray: "local" starts a private Ray instance; "auto" or an address joins a cluster.
        tasks: Cut the work into about this many tasks, even where fewer would do.
        memory: A budget in bytes or such as "8G": for the whole run on one machine, for each task on a cluster.
        timeout: Raise RunError after this many seconds.
        checkpoint: Record finished tasks in this file, and resume from it if it exists.
        plot: Draw the distribution in this .png, .svg or .pdf file.
        csv: Write the distribution to this file.
        progress: Show progress on standard error.
        reading: For a path, the arguments of `read`.
    """
    start = time.perf_counter()
    check_method(method, "solve")
    settings = Settings(workers, ray, tasks, as_bytes(memory), checkpoint, progress)
    files.check(plot, csv, [formula, checkpoint])
    with time_limit(check_timeout(timeout)):
        formula = as_formula(formula, project, **reading)
        budget = Budget.of(settings)._replace(cores=settings.room().cores, persist=cache(lambda: _warn(progress)))
        work = PolynomialWork(formula, as_measured(formula, over), method, budget)
        run = work.run(settings)
        polynomial, solutions = work.result()
    stats = {"method": method, "kernels": work.methods, "leaves": work.counters.pop("leaves", 0), **_stats(run, start)}
    if method == "mhd":
        stats["rules"] = dict(sorted(work.counters.items()))
    result = Distribution(formula.variables, solutions, list(polynomial), stats, **scope(formula))
    for failure in files.write((csv, result.to_csv), (plot, result.plot)):
        warnings.warn(failure, stacklevel=2)
    return result


def _stats(run: scheduler.RunStats, start: float) -> dict[str, Any]:
    return {
        "tasks": run.tasks,
        "seconds": round(time.perf_counter() - start, 4),
        "task_seconds": round(run.cpu_seconds, 4),
        "workers": run.workers,
        "executor": run.executor,
        "resumed_tasks": run.resumed,
    }


def _warn(shown: bool) -> bool:
    if shown:
        print("distmhd: every plan so far would take years; still looking for a better one", file=sys.stderr)
    return True


def plan(
    formula: Source,
    *,
    method: str = "auto",
    over: Over = None,
    project: Over = None,
    workers: int | None = None,
    ray: str | None = None,
    tasks: int | None = None,
    memory: Size = None,
    timeout: float | None = None,
    **reading: Any,
) -> Forecast:
    """The method, tasks, memory and time that `solve` would take with these arguments. It joins no cluster."""
    check_method(method, "solve")
    settings = Settings(workers, ray, tasks, as_bytes(memory))
    room = settings.room()
    with time_limit(check_timeout(timeout)):
        formula = as_formula(formula, project, **reading)
        budget = Budget.of(settings)._replace(cores=room.cores, patience=PLAN_PATIENCE, persist=lambda: False)
        work = PolynomialWork(formula, as_measured(formula, over), method, budget)
        start = time.perf_counter()
        try:
            _, parcels = work.start(room.task_memory)
        finally:
            circuits.forget()
    run = scheduler.outline(parcels, settings)
    seconds = run.seconds + time.perf_counter() - start
    rough = bool({"mhd", "wide"} & set(work.methods)) or (seconds > 1e7 and work.methods == ["listing"])
    needs = work.widest, run.tasks, run.workers, run.memory, seconds
    return Forecast(formula.variables, method, work.methods, *needs, rough, **scope(formula))


def count(
    formula: Source,
    *,
    project: Over = None,
    workers: int | None = None,
    ray: str | None = None,
    tasks: int | None = None,
    memory: Size = None,
    timeout: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **reading: Any,
) -> Count:
    """The exact number of solutions. It works on one side alone, so it reaches formulas twice as wide as `solve`.

    The arguments are those of `solve`.
    """
    start = time.perf_counter()
    settings = Settings(workers, ray, tasks, as_bytes(memory), checkpoint, progress)
    with time_limit(check_timeout(timeout)):
        formula = as_formula(formula, project, **reading)
        budget = Budget.of(settings)._replace(cores=settings.room().cores)
        work = CountWork(formula, budget, must_cut=(tasks or 1) > 1)
        run = work.run(settings)
    return Count(formula.variables, work.result(), {"method": "auto", **_stats(run, start)}, **scope(formula))
