"""The number of solutions on one core, beside Ganak and tididi: `python -m benchmarks.counting [FILE ...]`.

Files that end in .cnf or .dimacs are read as ordinary CNF. Each process reads its file with distmhd's reader.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

from benchmarks import families
from benchmarks.processes import Timed, distmhd, print_table, require, timed

LIMIT = 15
PEERS = {"Ganak": "ganak-count", "tididi": "tididi"}


def measure(path: Path) -> list[Timed]:
    """`solve`, `count` and each peer."""
    clauses = ["at-least-one"] if {".cnf", ".dimacs"} & set(path.suffixes) else []
    flags = [flag for reading in clauses for flag in ("--clauses", reading)]
    runs = [distmhd(command, path, *flags, limit=LIMIT) for command in ("solve", "count")]
    runs += [timed("benchmarks.peers", peer, path, *clauses, limit=LIMIT) for peer in PEERS.values()]
    counts = {run.answer["solutions"] for run in runs if run.answer}
    require(len(counts) <= 1, f"the counts of {path.name} differ")
    return runs


def main(files: Sequence[str] = ()) -> None:
    own = {
        "features 1000": families.feature_model(1000, 60, 1),
        "features 3000": families.feature_model(3000, 120, 1),
        "colouring 60": families.colouring(60, 120, 1),
        "colouring 100": families.colouring(100, 225, 1),
        "circuit 200": families.circuit(40, 160, 1),
        "circuit 400": families.circuit(40, 360, 1),
        "plan 4 by 4": families.plan(4, 3, 8, 1),
        "cubic 120": families.cubic(120, 1),
        "x3sat 300, 185 clauses": families.x3sat(300, 185, 1),
        "domino 16": families.domino(16, 16),
    }
    ratios: dict[str, list[float]] = {peer: [] for peer in PEERS}

    def row(path: Path) -> list[object]:
        runs = measure(path)
        for peer, run in zip(PEERS, runs[2:], strict=True):
            ratios[peer].append(run.seconds / runs[1].seconds)
        solutions = next((run.answer["solutions"] for run in runs if run.answer), None)
        return [path.stem, f"{solutions[0]}e{len(solutions) - 1}" if solutions else "", *runs]

    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(name).resolve() for name in files]
        paths = paths or [families.write_opb(formula, Path(folder, f"{name}.opb")) for name, formula in own.items()]
        print_table(["Instance", "Solutions", "distmhd solve", "distmhd count", *PEERS], map(row, paths))
    for peer, each in ratios.items():
        print(f"\n{peer} takes {geometric_mean(each):.1f} times as long as count, with a run cut off at {LIMIT} s.")


if __name__ == "__main__":
    main(sys.argv[1:])
