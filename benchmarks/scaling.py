"""How the solver scales: over cores, on Ray, under cutting, and in a simulation on up to 1,024 workers.

    python -m benchmarks.scaling [--tiny] [--no-ray] [--images FOLDER] [FILE ...]

It prints Markdown tables and draws the plots. Every answer is compared with that of the uncut run. The first file
is the job that is scaled and replayed; all are cut into 256 tasks. Run it on an idle machine.
"""

import argparse
import heapq
import multiprocessing
import os
import shutil
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from unittest import mock

import psutil

import distmhd
from benchmarks import empty_work, families
from benchmarks.processes import print_table, require
from distmhd import pulse
from distmhd.base.numbers import format_size
from distmhd.methods import worker
from distmhd.run import policy, ray_relay
from distmhd.run.machine import usable_cores
from distmhd.run.reducer import Reducer
from distmhd.run.scheduler import run
from distmhd.run.settings import Settings

T = TypeVar("T")

SIMULATED_WORKERS = [4, 16, 64, 256, 1024]


class Job(NamedTuple):
    """A formula with the answer and the times of its uncut run."""

    name: str
    formula: distmhd.Formula
    polynomial: list[int]
    wall: float
    cpu: float


class Measured(NamedTuple):
    """One task of a real run. Those of a later stage of a part become known when the earlier stage is done."""

    part: int
    stage: int
    estimate: float
    seconds: float


class Cost(NamedTuple):
    """The seconds that one more task adds to a run, and to the CPU time of its driver."""

    wall: float
    driver: float


def timed_solve(formula: distmhd.Formula, **options: Any) -> tuple[list[int], float, float]:
    """The polynomial, the wall seconds, and this process's CPU seconds."""
    wall, cpu = time.perf_counter(), time.process_time()
    polynomial = distmhd.solve(formula, **options).polynomial
    return polynomial, time.perf_counter() - wall, time.process_time() - cpu


def solve_again(job: Job, **options: Any) -> tuple[float, float]:
    polynomial, wall, cpu = timed_solve(job.formula, **options)
    require(polynomial == job.polynomial, f"{job.name} with {options}")
    return wall, cpu


def empty_run(tasks: int, **options: Any) -> tuple[int, float, float]:
    """The number of empty tasks that were run, the wall seconds, and this process's CPU seconds."""
    work, wall, cpu = empty_work.EmptyWork(100 * tasks), time.perf_counter(), time.process_time()
    stats = run(work, Settings(tasks=tasks, **options), empty_work.execute)
    require(work.counted == work.size, f"the count of empty tasks with {options}")
    return stats.tasks, time.perf_counter() - wall, time.process_time() - cpu


def task_cost(tasks: int, **options: Any) -> Cost:
    """From the difference of two runs, which leaves out the time that workers take to start."""
    empty_run(8, **options)
    few, many = empty_run(8, **options), empty_run(tasks, **options)
    more, wall, cpu = (max(after - before, 0) for before, after in zip(few, many, strict=True))
    return Cost(wall / more, cpu / more)


def on_running_ray(job: Job, counts: list[int], tasks: int) -> tuple[list[float], Cost]:
    """The job's wall seconds for each number of workers, and the cost of a task, on a Ray that is already up."""
    folder = ray_relay.make_folder()
    os.environ.update(ray_relay.private_environment(folder))
    import ray

    try:
        ray.init("local", num_cpus=max(counts), num_gpus=0, include_dashboard=False, logging_level=40)
        cost = task_cost(tasks, ray="auto")
        return [solve_again(job, ray="auto", workers=count)[0] for count in counts], cost
    finally:
        ray.shutdown()
        shutil.rmtree(folder, ignore_errors=True)


def driver_memory(tasks: int) -> tuple[int, int]:
    """The number of tasks that were run, and the driver's greatest resident memory."""
    process, peak = psutil.Process(), 0

    def sample() -> None:
        nonlocal peak
        peak = max(peak, process.memory_info().rss)

    with pulse.listening(sample):
        return empty_run(tasks)[0], peak


def in_fresh_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure_tasks(job: Job, tasks: int) -> tuple[list[Measured], float]:
    """Each task of a run in this thread, and the CPU seconds of the whole run."""
    measured: list[Measured] = []
    stages: Counter[int] = Counter()
    seconds = 0.0
    execute, add = worker.execute, Reducer.add

    def timed_execute(payload: bytes, memory: int) -> bytes:
        nonlocal seconds
        start = time.process_time()
        result = execute(payload, memory)
        seconds = time.process_time() - start
        return result

    def recording_add(reducer: Reducer, number: int, result: bytes) -> Any:
        parcel = reducer.open[number]
        measured.append(Measured(parcel.part, stages[parcel.part], parcel.seconds, seconds))
        following = add(reducer, number, result)
        stages[parcel.part] += bool(following)
        return following

    with mock.patch.object(worker, "execute", timed_execute), mock.patch.object(Reducer, "add", recording_add):
        return measured, solve_again(job, workers=1, tasks=tasks)[1]


def replay(tasks: list[Measured], workers: int, driver_seconds: float = 0.0) -> float:
    """The simulated wall seconds. The longest estimate goes first, and the driver spends `driver_seconds` on each."""
    stages: defaultdict[tuple[int, int], list[Measured]] = defaultdict(list)
    for task in tasks:
        stages[task.part, task.stage].append(task)
    unfinished = {stage: len(members) for stage, members in stages.items()}
    ready = sorted((task for task in tasks if task.stage == 0), key=lambda task: task.estimate)
    running: list[tuple[float, Measured]] = []
    now = 0.0
    while ready or running:
        if ready and len(running) < workers:
            now += driver_seconds
            task = ready.pop()
            heapq.heappush(running, (now + task.seconds, task))
            continue
        end, task = heapq.heappop(running)
        now = max(now, end)
        unfinished[task.part, task.stage] -= 1
        if not unfinished[task.part, task.stage]:
            ready = sorted(ready + stages[task.part, task.stage + 1], key=lambda task: task.estimate)
    return now


def plot(path: Path, title: str, label: str, workers: list[int], curves: dict[str, list[float]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, values in curves.items():
        axes.plot(workers, values, "k:" if name == "ideal" else "o-", label=name)
    axes.set_xscale("log", base=2)
    axes.set_xticks(workers, [f"{count:,}" for count in workers])
    axes.set(xlabel="workers", ylabel=label, ylim=(0, None))
    axes.set_title(title, parse_math=False)
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)


def report_strong_scaling(job: Job, with_ray: bool, tasks: int, images: Path) -> dict[str, Cost]:
    """Returns the cost of a task on each executor."""
    cores = usable_cores()
    counts = sorted({1, cores, *(4**power for power in range(cores.bit_length()) if 4**power < cores)})
    walls = {"local processes": [job.wall, *(solve_again(job, workers=count)[0] for count in counts[1:])]}
    costs = {"in-process": task_cost(10 * tasks, workers=1), "local processes": task_cost(10 * tasks)}
    if with_ray:
        walls["running Ray"], costs["running Ray"] = in_fresh_process(on_running_ray, job, counts, tasks)
    speedups = {name: [job.wall / wall for wall in values] for name, values in walls.items()}
    rows: list[list[object]] = [
        [name, count, f"{wall:.2f}", f"{job.wall / wall:.2f}x"]
        for name, values in walls.items()
        for count, wall in zip(counts, values, strict=True)
    ]
    print_table(["Executor", "Workers", "Seconds", "Speed-up"], rows, f"Strong scaling of {job.name}")
    curves = {**speedups, "ideal": [float(count) for count in counts]}
    plot(images / "scaling.png", f"Strong scaling of {job.name}, measured", "speed-up", counts, curves)
    rows = [[name, f"{cost.wall * 1000:.2f}", f"{cost.driver * 1000:.2f}"] for name, cost in costs.items()]
    print_table(["Executor", "Wall, ms", "The driver's CPU, ms"], rows, "The cost of an empty task of 4K")
    return costs


def report_cutting(jobs: list[Job]) -> None:
    rows: list[list[object]] = []
    for job in jobs:
        tasks, cpu = measure_tasks(job, 256)
        rows.append([job.name, f"{job.cpu:.2f}", len(tasks), f"{cpu:.2f}", f"{cpu / job.cpu:.2f}x"])
    header = ["Job", "CPU seconds, uncut", "Tasks", "CPU seconds, cut", "Ratio"]
    print_table(header, rows, "The work that cutting adds, planning and cutting included")


def report_replay(job: Job, tasks: int, costs: dict[str, Cost], images: Path) -> None:
    measured, cpu = measure_tasks(job, tasks)
    total = sum(task.seconds for task in measured)
    executor, cost = list(costs.items())[-1]
    curves = {
        name: [100 * total / (workers * replay(measured, workers, driver)) for workers in SIMULATED_WORKERS]
        for name, driver in {"tasks alone": 0.0, f"with the driver's cost on {executor}": cost.driver}.items()
    }
    rows: list[list[object]] = [
        [f"{workers:,}", *(f"{values[index]:.0f}%" for values in curves.values())]
        for index, workers in enumerate(SIMULATED_WORKERS)
    ]
    title = f"Simulation: {len(measured):,} measured tasks of {job.name}"
    print_table(["Workers", *(f"Busy, {name}" for name in curves)], rows, title)
    print(
        f"\nThe tasks took {total:.1f} s in all. The driver's {cpu - total:.1f} s of planning, cutting and adding are "
        "left out, and no straggler is cut again.\n"
    )
    plot(images / "replay.png", title, "workers busy, %", SIMULATED_WORKERS, curves)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="in place of the generated instances")
    parser.add_argument("--tiny", action="store_true", help="small sizes, to see that everything works")
    parser.add_argument("--no-ray", action="store_true")
    parser.add_argument("--images", type=Path, default=Path(__file__).parent.parent / "docs" / "images")
    arguments = parser.parse_args()

    formulas = {path.name: distmhd.read(path) for path in arguments.files}
    if not formulas:
        variables, vertices, side = (200, 70, 8) if arguments.tiny else (500, 100, 12)
        formulas = {
            f"x3sat {variables}": families.x3sat(variables, variables * 36 // 100, 1),
            f"cubic {vertices}": families.cubic(vertices, 1),
            f"domino {side}": families.domino(side, side),
        }
    distmhd.solve(families.cubic(30, 1), workers=1)  # So that no timed run pays for the imports.
    jobs = [Job(name, formula, *timed_solve(formula, workers=1)) for name, formula in formulas.items()]
    shrink = 20 if arguments.tiny else 1

    costs = report_strong_scaling(jobs[0], not arguments.no_ray, 2000 // shrink, arguments.images)
    report_cutting(jobs)
    peaks = [in_fresh_process(driver_memory, tasks // shrink) for tasks in (1000, 10_000, 100_000)]
    print_table(["Empty tasks", "Peak"], [[f"{n:,}", format_size(peak)] for n, peak in peaks], "The driver's memory")
    report_replay(jobs[0], policy.tasks_for_balance(256) // shrink, costs, arguments.images)


if __name__ == "__main__":
    main()
