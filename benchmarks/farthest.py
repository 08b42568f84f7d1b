"""The greatest distance: `distmhd farthest` beside CP-SAT with 8 search workers on two copies of the formula.

    python -m benchmarks.farthest [--limit SECONDS] [--solve-limit SECONDS] [FILE ...]

Each is timed as a whole process, and each pair is checked. On X3SAT it also times `distmhd solve`, to show how much
cheaper the greatest distance is than the polynomial. It prints a Markdown table. Run it on an idle machine.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import families
from benchmarks.processes import Timed, distmhd, print_table, require, timed
from distmhd import Formula, count, read

SEARCH_WORKERS = 8
COLUMNS = ["Instance", "Variables", "Distance", "farthest (s)", "CP-SAT (s)", "CP-SAT / farthest"]
X3SAT_COLUMNS = ["solve (s)", "solve / farthest"]


def own_instances() -> Iterator[tuple[str, Formula]]:
    for variables, clauses in ((200, 105), (300, 160), (400, 200), (500, 250), (200, 125), (250, 155), (300, 185)):
        yield f"x3sat {variables}, {clauses} clauses", families.x3sat(variables, clauses, seed=1)
    for vertices in (80, 120):
        yield f"cubic {vertices}", families.cubic(vertices, seed=1)
    yield "domino 14", families.domino(14, 14)
    yield "latin 6", families.latin(6)
    yield "queens 12", families.queens(12)
    yield "partitioning 16", families.set_partitioning(16, 300, seed=1)


def solve_with_cp_sat(path: str, limit: float) -> dict[str, Any]:
    """The peer: the plain model that a user would write, with an answer in the shape of `farthest --json`."""
    from ortools.sat.python import cp_model

    formula, model = read(path), cp_model.CpModel()
    copies = [[model.new_bool_var("") for _ in range(formula.variables + formula.helpers)] for _ in range(2)]
    for copy in copies:
        for row in formula.constraints:
            total = sum(weight * (copy[x - 1] if x > 0 else 1 - copy[-x - 1]) for x, weight in row.terms())
            model.add_linear_constraint(total, row.low, row.high)
    differs = [model.new_bool_var("") for _ in range(formula.variables)]
    for differ, a, b in zip(differs, *copies, strict=False):
        model.add(differ <= a + b)
        model.add(differ <= 2 - a - b)
    model.maximize(sum(differs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = SEARCH_WORKERS
    solver.parameters.max_time_in_seconds = limit
    status = solver.solve(model)
    answer = {"proven": status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), "pair": None}
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return answer
    numbers = range(1, formula.variables + 1)
    return answer | {"pair": [[formula.label(x) for x in numbers if solver.value(c[x - 1])] for c in copies]}


def checked_distance(formula: Formula, answer: dict[str, Any]) -> int | None:
    if answer.get("pair") is None:
        return None
    numbers = range(1, formula.variables + 1)
    for solution in map(set, answer["pair"]):
        units = [[x if formula.label(x) in solution else -x] for x in numbers]
        fixed = Formula([*formula.constraints, *units], helpers=formula.helpers)
        require(count(fixed).solutions > 0, f"{sorted(solution)} is not a solution")
    return len(set(answer["pair"][0]) ^ set(answer["pair"][1]))


def is_x3sat(formula: Formula) -> bool:
    return all(len(row.literals) <= 3 and row[1:] == (1, 1, None) for row in formula.constraints)


def beside(other: Timed, finished: bool, own: Timed) -> list[str]:
    over = "" if finished else "over "
    return [f"{over}{other.seconds:.2f}", f"{over}{other.seconds / own.seconds:.1f}"]


def measure(path: Path, limit: float, solve_limit: float) -> list[object]:
    formula = read(path)
    own = distmhd("farthest", path, "--timeout", limit, one_core=False)
    peer = timed("benchmarks.farthest", "--peer", "--limit", limit, path, limit=limit + 600, one_core=False)
    assert own.answer and peer.answer
    distance, peer_distance = checked_distance(formula, own.answer), checked_distance(formula, peer.answer)
    found, peer_found, bound = (-1 if d is None else d for d in (distance, peer_distance, own.answer["upper_bound"]))
    require(
        distance == own.answer["max_distance"]
        and peer_found <= bound
        and not (peer.answer["proven"] and found > peer_found),
        f"on {path.name}, distmhd has {distance} and at most {bound}, but CP-SAT has {peer_distance}",
    )
    shown = distance if own.answer["proven"] else f"{distance} to {bound}"
    cells = [path.stem, formula.variables, shown, own, *beside(peer, peer.answer["proven"], own)]
    if not is_x3sat(formula):
        return [*cells, "", ""]
    whole = distmhd("solve", path, "--timeout", solve_limit, one_core=False)
    if whole.answer and own.answer["proven"]:
        require(whole.answer["max_distance"] == distance, f"farthest and solve differ on {path.name}")
    return [*cells, *beside(whole, bool(whole.answer), own)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="by default, seeded instances of our own")
    parser.add_argument("--limit", type=float, default=30.0, help="seconds for farthest and for CP-SAT (default: 30)")
    parser.add_argument("--solve-limit", type=float, default=5.0, help="seconds for solve (default: 5)")
    parser.add_argument("--peer", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.peer:
        return print(json.dumps(solve_with_cp_sat(args.files[0], args.limit)))
    with tempfile.TemporaryDirectory() as folder:
        own = (families.write_opb(formula, Path(folder, f"{name}.opb")) for name, formula in own_instances())
        rows = (measure(path.resolve(), args.limit, args.solve_limit) for path in args.files or own)
        print_table(COLUMNS + X3SAT_COLUMNS, rows)


if __name__ == "__main__":
    main()
