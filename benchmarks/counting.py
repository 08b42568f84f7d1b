"""The number of solutions on one core, beside Ganak: `python -m benchmarks.counting [FILE ...]`."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks import families
from benchmarks.processes import distmhd, print_table, require, timed
from distmhd import count, read

LIMIT = 60


def measure(path: Path) -> list[object]:
    own, peer = distmhd("count", path), timed("benchmarks.peers", "ganak-count", path, limit=LIMIT)
    assert own.answer
    solutions = int(own.answer["solutions"])
    expected = int(peer.answer["solutions"]) if peer.answer else count(families.shuffled(read(path), 1)).solutions
    require(solutions == expected, f"the counts of {path.name} differ")
    return [path.stem, f"{solutions:.3g}", own, peer]


def main(files: Sequence[str] = ()) -> None:
    own = {"cubic 120": families.cubic(120, 1), "x3sat 300, 185 clauses": families.x3sat(300, 185, 1)}
    own |= {"domino 16": families.domino(16, 16)}
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(name).resolve() for name in files]
        paths = paths or [families.write_opb(formula, Path(folder, f"{name}.opb")) for name, formula in own.items()]
        print_table(["Instance", "Solutions", "distmhd count", "Ganak"], map(measure, paths))


if __name__ == "__main__":
    main(sys.argv[1:])
