"""The whole polynomial on one core, beside Ganak and beside listing: `python -m benchmarks.speed [FILE ...]`.

Without files it runs its own families at growing sizes and plots them. Each answer is compared with those of the
peers that finish, and always with a run on a shuffled copy, which takes another plan. Use an idle machine.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import isclose
from pathlib import Path
from typing import NamedTuple

from benchmarks import families, peers
from benchmarks.processes import ROOT, Timed, distmhd, print_table, require, timed
from distmhd import Formula, read

FAMILIES: dict[str, tuple[Callable[[int], Formula], str, Sequence[int]]] = {
    "x3sat": (lambda n: families.x3sat(n, n // 2, 1), "variables drawn from", (60, 120, 180, 240, 300)),
    "cubic": (lambda n: families.cubic(n, 1), "vertices", (40, 60, 80, 100)),
    "domino": (lambda n: families.domino(n, n), "side of the board", (6, 8, 10, 12)),
    "latin": (families.latin, "order", (3, 4, 5)),
    "queens": (families.queens, "queens", (8, 10, 12, 13)),
    "partitioning": (lambda n: families.set_partitioning(n, 20 * n, 1), "items", (10, 14, 18, 22)),
}
PEERS = {"ganak": "Ganak, one value", "listing": "Listing and NumPy"}
HEAD = ["Instance", "Solutions", "Method", "distmhd", "shuffled", "`plan`", *PEERS.values()]


class Measured(NamedTuple):
    own: Timed
    shuffled: Timed
    forecast: float
    peers: dict[str, Timed]

    def cells(self, name: str) -> list[object]:
        assert self.own.answer
        solutions, methods = int(self.own.answer["solutions"]), ", ".join(self.own.answer["stats"]["kernels"])
        beside = [_beside(self.peers[peer], self.own) if peer in self.peers else "" for peer in PEERS]
        return [name, f"{solutions:.3g}", methods, self.own, self.shuffled, f"{self.forecast:.2f}", *beside]


def _beside(peer: Timed, own: Timed) -> str:
    return f"{peer} ({peer.seconds / own.seconds:.0f}x)" if peer.answer else str(peer)


def measure(path: Path, names: Sequence[str], limit: float, scratch: Path) -> Measured:
    own, forecast = (distmhd(command, path, "--workers", 1) for command in ("solve", "plan"))
    copy = families.write_opb(families.shuffled(read(path), 1), scratch / "shuffled.opb")
    shuffled = distmhd("solve", copy, "--workers", 1)
    assert own.answer and forecast.answer and shuffled.answer
    polynomial = own.answer["polynomial"]
    require(polynomial == shuffled.answer["polynomial"], f"{path.name} and its shuffled copy differ")
    value = float(sum(int(pairs) * Fraction(peers.POINT) ** k for k, pairs in enumerate(polynomial)))
    results = {name: timed("benchmarks.peers", name, path, limit=limit) for name in names}
    for name, result in results.items():
        if answer := result.answer:
            agrees = isclose(answer["value"], value) if name == "ganak" else answer["polynomial"] == polynomial
            require(agrees, f"{name} differs on {path.name}")
    return Measured(own, shuffled, forecast.answer["seconds"], results)


def by_family(limit: float, scratch: Path, curves: dict[str, dict[int, Measured]]) -> Iterator[list[object]]:
    """A peer that runs out of time sits out the larger sizes."""
    for formula in (families.queens(4), families.domino(2, 2)):  # xcover compiles itself once for each kind of problem.
        timed("benchmarks.peers", "listing", families.write_opb(formula, scratch / "warm.opb"), limit=600)
    for family, (make, _, sizes) in FAMILIES.items():
        names = list(PEERS)
        for size in sizes:
            result = measure(families.write_opb(make(size), scratch / f"{family}_{size}.opb"), names, limit, scratch)
            curves.setdefault(family, {})[size] = result
            names = [name for name in names if result.peers[name].answer]
            yield result.cells(f"{family} {size}")


def plot(curves: dict[str, dict[int, Measured]], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 6), layout="constrained")
    for axes, (family, results) in zip(figure.subplots(2, 3, sharey=True).flat, curves.items(), strict=True):
        lines = {"distmhd, whole polynomial": {size: result.own for size, result in results.items()}}
        lines |= {
            label: {n: r.peers[name] for n, r in results.items() if name in r.peers} for name, label in PEERS.items()
        }
        for label, times in lines.items():
            (line,) = axes.plot(list(times), [time.seconds for time in times.values()], label=label)
            for size, time in times.items():
                axes.plot(size, time.seconds, "o" if time.answer else "^", color=line.get_color())
        axes.axhline(limit, color="0.7", linestyle=":")
        axes.set(title=family, xlabel=FAMILIES[family][1], yscale="log", xticks=list(results))
    figure.supylabel("seconds on one core (▲: stopped at the limit)", fontsize="medium")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run of a peer (default: 10)")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="the peers to run on files")
    args = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        if args.files:
            rows = (
                measure(path.resolve(), args.peers, args.limit, Path(folder)).cells(path.stem) for path in args.files
            )
            return print_table(HEAD, rows)
        curves: dict[str, dict[int, Measured]] = {}
        print_table(HEAD, by_family(args.limit, Path(folder), curves))
    plot(curves, args.limit, ROOT / "docs/images/speed.png")


if __name__ == "__main__":
    main()
