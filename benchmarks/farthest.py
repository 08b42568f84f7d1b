"""The greatest distance: `distmhd farthest` beside CP-SAT with 8 search workers on two copies of the formula.

    python -m benchmarks.farthest [--limit SECONDS] [--solve-limit SECONDS] [FILE ...]

Each is timed as a whole process, and each pair is checked. On X3SAT it also times `distmhd solve`, to show how much
cheaper the greatest distance is than the polynomial. It prints a Markdown table. Run it on an idle machine.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import distmhd
from benchmarks import families
from distmhd import Formula

SEARCH_WORKERS = 8
DISTMHD = [sys.executable, "-c", "import sys; from distmhd.cli.main import main; sys.exit(main())"]
COLUMNS = ["Instance", "Variables", "Distance", "farthest (s)", "CP-SAT (s)", "CP-SAT / farthest"]
X3SAT_COLUMNS = ["solve (s)", "solve / farthest"]


def own_instances() -> Iterator[tuple[str, Formula]]:
    for variables, clauses in ((200, 105), (300, 160), (400, 200), (500, 250), (200, 125), (250, 155), (300, 185)):
        yield f"x3sat_{variables}_{clauses}", families.x3sat(variables, clauses, seed=1)
    for vertices in (80, 120):
        yield f"cubic_{vertices}", families.cubic(vertices, seed=1)
    yield "domino_14x14", families.domino(14, 14)
    yield "latin_6", families.latin(6)
    yield "queens_12", families.queens(12)
    yield "partitioning_16_300", families.set_partitioning(16, 300, seed=1)


def solve_with_cp_sat(path: str, limit: float) -> dict[str, Any]:
    """The peer: the plain model that a user would write, with an answer in the shape of `farthest --json`."""
    from ortools.sat.python import cp_model

    formula, model = distmhd.read(path), cp_model.CpModel()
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


def timed(*command: object) -> tuple[dict[str, Any], float]:
    """What the command prints, which is nothing if `solve` ran out of time, and its seconds."""
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=Path(__file__).parents[1])
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 3):
        sys.exit(f"{command[-1]}: exit status {done.returncode}\n{done.stderr}")
    return json.loads(done.stdout or "{}"), seconds


def checked_distance(formula: Formula, answer: dict[str, Any]) -> int | None:
    if answer.get("pair") is None:
        return None
    numbers = range(1, formula.variables + 1)
    for solution in map(set, answer["pair"]):
        units = [[x if formula.label(x) in solution else -x] for x in numbers]
        if not distmhd.count(Formula([*formula.constraints, *units], helpers=formula.helpers)).solutions:
            sys.exit(f"{formula}: {sorted(solution)} is not a solution")
    return len(set(answer["pair"][0]) ^ set(answer["pair"][1]))


def is_x3sat(formula: Formula) -> bool:
    return all(len(row.literals) <= 3 and row[1:] == (1, 1, None) for row in formula.constraints)


def beside(seconds: float, finished: bool, own: float) -> list[str]:
    over = "" if finished else "over "
    return [f"{over}{seconds:.2f}", f"{over}{seconds / own:.1f}"]


def measure(path: Path, limit: float, solve_limit: float) -> list[str]:
    formula = distmhd.read(path)
    own, seconds = timed(*DISTMHD, "farthest", "--json", "--timeout", limit, path)
    peer, peer_seconds = timed(sys.executable, "-m", "benchmarks.farthest", "--peer", "--limit", limit, path)
    distance, peer_distance = checked_distance(formula, own), checked_distance(formula, peer)
    found, peer_found = (-1 if d is None else d for d in (distance, peer_distance))
    bound = -1 if own["upper_bound"] is None else own["upper_bound"]
    if distance != own["max_distance"] or peer_found > bound or (peer["proven"] and found > peer_found):
        sys.exit(f"{path}: distmhd has {distance} and at most {bound}, but CP-SAT has {peer_distance}")
    shown = str(distance) if own["proven"] else f"{distance} to {bound}"
    cells = [path.stem, str(formula.variables), shown, f"{seconds:.2f}", *beside(peer_seconds, peer["proven"], seconds)]
    if not is_x3sat(formula):
        return [*cells, "", ""]
    whole, solve_seconds = timed(*DISTMHD, "solve", "--json", "--timeout", solve_limit, path)
    if "polynomial" in whole and own["proven"] and whole["max_distance"] != distance:
        sys.exit(f"{path}: farthest has {distance}, but solve has {whole['max_distance']}")
    return [*cells, *beside(solve_seconds, "polynomial" in whole, seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="by default, seeded instances of our own")
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for farthest and for CP-SAT (default: 60)")
    parser.add_argument("--solve-limit", type=float, default=20.0, help="seconds for solve (default: 20)")
    parser.add_argument("--peer", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.peer:
        return print(json.dumps(solve_with_cp_sat(args.files[0], args.limit)))
    print("| " + " | ".join(COLUMNS + X3SAT_COLUMNS) + " |")
    print("| --- |" + " ---: |" * (len(COLUMNS + X3SAT_COLUMNS) - 1))
    with tempfile.TemporaryDirectory() as folder:
        own = (families.write_opb(formula, Path(folder, f"{name}.opb")) for name, formula in own_instances())
        for path in args.files or own:
            print("| " + " | ".join(measure(path.resolve(), args.limit, args.solve_limit)) + " |", flush=True)


if __name__ == "__main__":
    main()
