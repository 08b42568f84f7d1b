"""Kills the driver or a worker at random moments, resumes from the checkpoint, and checks every answer.

    python -m benchmarks.stress [--kills 100] [--seed 0] [--ray] [FILE ...]

Each resumption draws its own number of workers. The exit status is 0 only if every answer was exact.
"""

import argparse
import itertools
import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import families

COMMAND = [sys.executable, "-m", "distmhd", "solve", "--json"]
TASKS = 48


def is_running(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def workers_of(driver: psutil.Process, on_ray: bool) -> list[psutil.Process]:
    with suppress(psutil.NoSuchProcess):
        if on_ray:
            return [process for process in driver.children(recursive=True) if process.name().startswith("ray::distmhd")]
        return list(driver.children())
    return []


class Stress:
    def __init__(self, seed: int, ray: bool) -> None:
        self.random = random.Random(seed)
        self.ray = ray
        self.counts: Counter[str] = Counter()

    @property
    def kills(self) -> int:
        return self.counts["drivers killed"] + self.counts["workers killed"]

    def solve(self, path: Path, checkpoint: Path, seconds: float, budget: int) -> list[str]:
        """Run and resume until there is an answer. `seconds` is how long a run takes that is left alone."""
        while (answer := self.attempt(path, checkpoint, seconds, budget)) is None:
            pass
        return answer

    def attempt(self, path: Path, checkpoint: Path, seconds: float, budget: int) -> list[str] | None:
        """One driver's life. Returns its polynomial, or None if it was killed."""
        on_ray = self.ray and self.random.random() < 0.25
        options = ["--ray", "local"] if on_ray else ["--workers", str(self.random.choice([1, 2, 2, 4]))]
        options += ["--tasks", str(TASKS), "--checkpoint", str(checkpoint)]
        with tempfile.TemporaryFile() as output:
            driver = psutil.Popen([*COMMAND, *options, "--", path], stdout=output)
            # Ray takes seconds to start, and most kills are meant to fall among the tasks.
            while on_ray and driver.poll() is None and not workers_of(driver, on_ray):
                time.sleep(0.05)
            descendants = self.torment(driver, on_ray, seconds, budget)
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

    def torment(self, driver: psutil.Popen, on_ray: bool, seconds: float, budget: int) -> set[psutil.Process]:
        """Kill workers until the driver ends or is killed itself. Returns the processes that it was seen to have."""
        descendants: set[psutil.Process] = set()
        # A task that loses its worker four times rightly ends the run, so the fourth kill is the driver's.
        for blow in range(4):
            time.sleep(self.random.uniform(0, seconds / 4 if blow or on_ray else seconds))
            if driver.poll() is not None or self.kills >= budget:
                break
            with suppress(psutil.NoSuchProcess):
                descendants.update(driver.children(recursive=True))
                workers = list(filter(is_running, workers_of(driver, on_ray)))
                if blow == 3 or not workers or self.random.random() < 0.3:
                    driver.kill()
                    break
                self.random.choice(workers).kill()
                self.counts["workers killed"] += 1
        return descendants


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="in place of the generated instances")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--ray", action="store_true", help="let a quarter of the runs use --ray local")
    arguments = parser.parse_args()

    stress = Stress(arguments.seed, arguments.ray)
    with tempfile.TemporaryDirectory() as scratch:
        paths = arguments.files or [
            families.write_opb(formula, Path(scratch, f"{name}.opb"))
            for name, formula in {
                "cubic": families.cubic(84, 1),
                "x3sat": families.x3sat(300, 150, 1),
                "queens": families.queens(11),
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
