"""This code beside an earlier release, on all cores: `python -m benchmarks.release COMMAND [--seed N] [FILE ...]`.

COMMAND is the other's `distmhd`. Without files it takes shuffled copies of five families, and a long file to read.
"""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks import families
from benchmarks.growth import settled_chain
from benchmarks.processes import distmhd, print_table, require


def generated(seed: int, folder: Path) -> list[Path]:
    formulas = {
        "cubic 104": families.cubic(104, seed),
        "x3sat 500, 190 clauses": families.x3sat(500, 190, seed),
        "domino 12 by 15": families.domino(12, 15),
        "queens 13": families.queens(13),
        "langford 12": families.langford(12),
    }
    return [families.write_opb(families.shuffled(f, seed), folder / f"{name}.opb") for name, f in formulas.items()]


def rows(command: str, paths: list[Path]) -> Iterator[list[object]]:
    ratios = []
    for path in paths:
        start = time.perf_counter()
        other = json.loads(subprocess.run([command, "solve", path, "--json"], capture_output=True, check=True).stdout)
        seconds, own = time.perf_counter() - start, distmhd("solve", path, one_core=False)
        require(bool(own.answer and own.answer["polynomial"] == other["polynomial"]), path.name)
        ratios.append(seconds / own.seconds)
        yield [path.stem, f"{seconds:.2f}", own, f"{ratios[-1]:.1f}x"]
    if len(ratios) > 1:
        yield ["Geometric mean", "", "", f"{geometric_mean(ratios):.1f}x"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", metavar="COMMAND")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--seed", type=int, default=21)
    arguments, head = parser.parse_args(), ["Instance", "The release", "This code", "Ratio"]
    with tempfile.TemporaryDirectory() as folder:
        paths = [path.resolve() for path in arguments.files] or generated(arguments.seed, Path(folder))
        print_table(head, rows(arguments.command, paths))
        if not arguments.files:
            print_table(
                head, rows(arguments.command, [settled_chain(1_000_000, Path(folder, "1,000,000 literals.cnf"))])
            )


if __name__ == "__main__":
    main()
