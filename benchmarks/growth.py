"""How time grows with the input and the output, and whether a memory budget holds: `python -m benchmarks.growth`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import families
from benchmarks.processes import distmhd, print_table, require
from distmhd import Formula
from distmhd.base.numbers import from_decimal


def chains(folder: Path) -> Iterator[list[object]]:
    """A chain of n triples has a Fibonacci number of solutions."""
    for clauses in (2000, 20_000):
        result = distmhd("solve", families.write_opb(families.chain(clauses), folder / "chain.opb"), "--workers", 1)
        assert result.answer
        solutions, following = 2, 3
        for _ in range(clauses):
            solutions, following = following, solutions + following
        polynomial = result.answer["polynomial"]
        right = from_decimal(polynomial[0]) == solutions and sum(map(from_decimal, polynomial)) == solutions**2
        require(right, f"a chain of {clauses} clauses")
        yield [f"{clauses:,}", f"{sum(map(len, polynomial)) / 1e6:.1f}", result, result.peak_bytes >> 20]


def settled_chain(literals: int, path: Path) -> Path:
    """A chain in which links and forced values settle all but the last clause, so that the answer stays small."""
    clauses = literals // 5
    rows = [*(row.literals for row in families.chain(clauses).constraints), (1,)]
    rows += [(2 * k + 2, 2 * k + 1) for k in range(1, clauses - 1)]
    rows[-1:] = [(2 * clauses - 2,)]
    lines = (" ".join(map(str, [*row, 0])) for row in rows)
    path.write_text("\n".join([f"p cnf {Formula(rows).variables} {len(rows)}", *lines, ""]))
    return path


def inputs(folder: Path) -> Iterator[list[object]]:
    for literals in (100_000, 1_000_000):
        path = settled_chain(literals, folder / "input.cnf")
        result = distmhd("solve", path, "--workers", 1)
        require(bool(result.answer and result.answer["polynomial"] == ["2", "0", "2"]), "a settled chain")
        yield [f"{literals:,}", result, result.peak_bytes >> 20]


def budgets(folder: Path) -> Iterator[list[object]]:
    path = families.write_opb(families.domino(12, 12), folder / "domino.opb")
    for memory in ("4G", "100M", "32M"):
        result = distmhd("solve", path, "--workers", 1, "--memory", memory)
        require(bool(result.answer and result.answer["solutions"] == "53060477521960000"), "dominoes on 12 by 12")
        yield [memory, result, result.peak_bytes >> 20]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # A child starts with the peak of this process, so the smallest runs come first.
        print_table(["`--memory`", "Seconds", "Peak (MB)"], budgets(Path(folder)))
        print_table(["Literals", "Seconds", "Peak (MB)"], inputs(Path(folder)))
        print_table(["Clauses in a chain", "Digits (millions)", "Seconds", "Peak (MB)"], chains(Path(folder)))


if __name__ == "__main__":
    main()
