"""Kills the driver, a worker or a node at random moments, resumes from the checkpoint, and checks every answer.

    python -m benchmarks.stress [--kills 100] [--seed 0] [--ray] [FILE ...]

Each resumption draws its own number of workers, or with --ray may join a cluster of three nodes on this machine. On one
of those, every worker is killed as soon as it has a task. The exit status is 0 only if every answer was exact.
"""

import argparse
import itertools
import json
import random
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from benchmarks import families
from tests.run.ray_cluster import Cluster, running_cluster

COMMAND = [sys.executable, "-m", "distmhd", "solve", "--json"]
TASKS = 48
RAY_SHARE = 0.2
UNPLANNED = 100
"""A checkpoint of fewer bytes has no plan yet."""


def is_running(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def ray_workers(cluster: Cluster, is_sick: bool) -> list[psutil.Process]:
    """Those that have a task, on the sick node or on the others."""
    found = []
    for process in cluster.processes():
        with suppress(psutil.Error):
            if process.name().startswith("ray::distmhd") and (cluster.node_of(process) == "sick") == is_sick:
                found.append(process)
    return found


class Stress:
    def __init__(self, seed: int, cluster: Cluster | None) -> None:
        self.random = random.Random(seed)
        self.cluster = cluster
        self.counts: Counter[str] = Counter()

    @property
    def kills(self) -> int:
        return self.counts["drivers killed"] + self.counts["workers killed"] + self.counts["nodes killed"]

    def sicken(self, ended: threading.Event) -> None:
        while self.cluster and not ended.wait(0.1):
            for process in ray_workers(self.cluster, is_sick=True):
                with suppress(psutil.Error):
                    process.kill()
                    self.counts["tasks lost on the sick node"] += 1

    def solve(self, path: Path, checkpoint: Path, seconds: float, budget: int) -> list[str]:
        """Run and resume until there is an answer. `seconds` is how long a run takes that is left alone."""
        while (answer := self.attempt(path, checkpoint, seconds, budget)) is None:
            pass
        return answer

    def attempt(self, path: Path, checkpoint: Path, seconds: float, budget: int) -> list[str] | None:
        """One driver's life. Returns its polynomial, or None if it was killed."""
        cluster = self.cluster if self.random.random() < RAY_SHARE else None
        options = ["--ray", cluster.address] if cluster else ["--workers", str(self.random.choice([1, 2, 2, 4]))]
        options += ["--tasks", str(TASKS), "--checkpoint", str(checkpoint)]
        with tempfile.TemporaryFile() as output:
            driver = psutil.Popen([*COMMAND, *options, "--", path], stdout=output, env=cluster and cluster.environment)
            # Joining takes a while, and most kills are meant to fall among the tasks.
            while cluster and driver.poll() is None and not ray_workers(cluster, is_sick=False):
                time.sleep(0.05)
            descendants = self.torment(driver, cluster, checkpoint, seconds, budget)
            status = driver.wait()
            give_up = time.monotonic() + 10
            while left := list(filter(is_running, descendants)):
                if time.monotonic() > give_up:
                    raise SystemExit(f"processes outlived their driver: {left}")
                time.sleep(0.02)
            if status == -signal.SIGKILL:
                self.counts["drivers killed"] += 1
                return None
            if status != 0:
                raise SystemExit(f"{path.name}: the driver exited with status {status}")
            output.seek(0)
            return list(json.load(output)["polynomial"])

    def torment(
        self, driver: psutil.Popen, cluster: Cluster | None, checkpoint: Path, seconds: float, budget: int
    ) -> set[psutil.Process]:
        """Kill workers and nodes until the driver ends or is killed itself. Returns the processes that it had."""
        descendants: set[psutil.Process] = set()
        # A task that loses its worker four times rightly ends the run, so the driver is killed before that.
        for blows_left in reversed(range(3 if cluster else 4)):
            time.sleep(self.random.uniform(0, seconds / (4 if descendants or cluster else 2)))
            if driver.poll() is not None or self.kills >= budget:
                break
            with suppress(psutil.NoSuchProcess):
                descendants.update([driver, *driver.children(recursive=True)])
                workers = list(filter(is_running, ray_workers(cluster, False) if cluster else driver.children()))
                self.counts["kills during planning"] += checkpoint.exists() and checkpoint.stat().st_size < UNPLANNED
                if cluster and blows_left == 2 and self.random.random() < 0.4:
                    cluster.kill_node("spare")
                    cluster.add_node("spare")
                    self.counts["nodes killed"] += 1
                elif not blows_left or not workers or self.random.random() < 0.2:
                    driver.kill()
                    break
                else:
                    self.random.choice(workers).kill()
                    self.counts["workers killed"] += 1
        return descendants


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="in place of the generated instances")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--ray", action="store_true", help="let a fifth of the runs use a cluster")
    arguments = parser.parse_args()

    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        stress = Stress(arguments.seed, stack.enter_context(running_cluster()) if arguments.ray else None)
        if stress.cluster:
            stress.cluster.add_node("spare")
            stress.cluster.add_node("sick")
            stack.callback((ended := threading.Event()).set)
            threading.Thread(target=stress.sicken, args=(ended,), daemon=True).start()
        paths = arguments.files or [
            families.write_opb(formula, Path(scratch, f"{name}.opb"))
            for name, formula in {
                "cubic": families.cubic(100, 1),
                "x3sat": families.x3sat(300, 150, 1),
                "queens": families.queens(13),
            }.items()
        ]
        cases = []
        for path in paths:
            exact = json.loads(subprocess.check_output([*COMMAND, "--workers", "1", "--", path]))["polynomial"]
            start = time.monotonic()
            subprocess.check_output([*COMMAND, "--tasks", str(TASKS), "--", path])
            cases.append((path, exact, time.monotonic() - start))
        for turn, (path, exact, seconds) in enumerate(itertools.cycle(cases)):
            if stress.kills >= arguments.kills:
                break
            if stress.solve(path, Path(scratch, f"{turn}.checkpoint"), seconds, arguments.kills) != exact:
                raise SystemExit(f"{path.name}: WRONG ANSWER after {stress.kills} kills, with seed {arguments.seed}")
            stress.counts["exact answers"] += 1
            print(", ".join(f"{count} {what}" for what, count in sorted(stress.counts.items())), flush=True)


if __name__ == "__main__":
    main()
