"""The other ways to the same numbers, each as a process of its own: `python -m benchmarks.peers PEER FILE [CLAUSES]`.

ganak        one value of the polynomial, by weighted counting on two copies with a difference variable for each pair
ganak-count  the number of solutions
tididi       the number of solutions: pyvitri simplifies and finds a tree, and tididi compiles from its leaves up
listing      the polynomial: xcover lists an exact cover problem, CP-SAT any other, and NumPy compares all pairs
"""

import io
import json
import sys
from collections.abc import Iterator
from itertools import combinations, compress
from typing import Any

from distmhd import Formula, read

POINT = 0.5
VITRI_MILLISECONDS = 2000


def clauses(formula: Formula, shift: int = 0) -> Iterator[list[int]]:
    """The pairwise encoding, which needs no helper variables. The benchmarks' rows allow one true literal at most."""
    for row in formula.constraints:
        literals = [x + shift if x > 0 else x - shift for x in row.literals]
        if row.weights or row.high not in (1, len(literals)) or row.low > 1:
            sys.exit("the Ganak peer takes exactly-one, at-most-one and at-least-one rows")
        if row.low == 1:
            yield literals
        if row.high == 1:
            yield from ([-a, -b] for a, b in combinations(literals, 2))


def ganak(formula: Formula) -> dict[str, Any]:
    from pyganak import WeightedCounter

    size, counter = formula.variables, WeightedCounter()
    counter.new_vars(3 * size)
    counter.add_clauses([*clauses(formula), *clauses(formula, size)])
    for a in range(1, size + 1):
        b, differs = a + size, a + 2 * size
        counter.add_clauses([[a, b, -differs], [-a, -b, -differs], [a, -b, differs], [-a, b, differs]])
        counter.set_lit_weight(differs, POINT)
        counter.set_lit_weight(-differs, 1.0)
    return {"value": counter.count()}


def ganak_count(formula: Formula) -> dict[str, Any]:
    from pyganak import Counter

    counter = Counter()
    counter.new_vars(formula.variables)
    counter.add_clauses(list(clauses(formula)))
    if formula.projection is not None:
        counter.set_sampling_set(sorted(formula.projection))
    return {"solutions": str(counter.count())}


def by_tididi(formula: Formula) -> dict[str, Any]:
    """Each clause is conjoined at the lowest node of the tree that has all its variables."""
    import tididi
    import vitri

    rows, shown = list(clauses(formula)), formula.projection
    lines = [f"p cnf {formula.variables} {len(rows)}", *(" ".join(map(str, [*row, 0])) for row in rows)]
    lines += [] if shown is None else [" ".join(map(str, ["c p show", *sorted(shown), 0]))]
    prepared = vitri.prepare(
        "\n".join([*lines, ""]), mode="mc" if shown is None else "pmc", budget_ms=VITRI_MILLISECONDS
    )
    lift = 0 if prepared.status == "refuted" else 2 ** prepared.summary["lift"]["count_lift_pow2"]
    if prepared.status != "built":
        return {"solutions": str(lift)}
    reduced, tree = read(io.BytesIO(prepared.reduced_cnf.encode())), tididi.Vtree.from_text(prepared.vtree)
    waiting, below, circuits = list(clauses(reduced)), {}, {}
    for kind, node, *rest in (line.split() for line in prepared.vtree.splitlines() if line[0] in "LI"):
        below[node] = {int(rest[0])} if kind == "L" else below.pop(rest[0]) | below.pop(rest[1])
        circuit = tididi.one(tree) if kind == "L" else circuits.pop(rest[0]) & circuits.pop(rest[1])
        is_here = [below[node].issuperset(map(abs, row)) for row in waiting]
        for row in compress(waiting, is_here):
            circuit = (circuit & tididi.clause(tree, row)).minimize()
        circuits[node], waiting = circuit, [row for row, taken in zip(waiting, is_here, strict=True) if not taken]
    count = circuit.model_count() if shown is None else circuit.projected_model_count(sorted(reduced.projection or ()))
    return {"solutions": str(lift * count)}


def by_xcover(formula: Formula) -> list[list[int]]:
    from xcover import covers

    options: list[list[int]] = [[] for _ in range(formula.variables)]
    for item, row in enumerate(formula.constraints):
        for x in row.literals:
            options[x - 1].append(item)
    primary, secondary = ([k for k, row in enumerate(formula.constraints) if row.low == low] for low in (1, 0))
    return list(covers(options, primary, secondary or None))


def by_cp_sat(formula: Formula) -> list[list[int]]:
    from ortools.sat.python import cp_model

    model, solver, found = cp_model.CpModel(), cp_model.CpSolver(), []
    values = [model.new_bool_var("") for _ in range(formula.variables)]
    for row in formula.constraints:
        total = sum(weight * (values[x - 1] if x > 0 else 1 - values[-x - 1]) for x, weight in row.terms())
        model.add_linear_constraint(total, row.low, row.high)

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found.append([k for k, value in enumerate(values) if self.value(value)])

    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    solver.solve(model, Collector())
    return found


def listing(formula: Formula) -> dict[str, Any]:
    import numpy as np

    is_cover = all(row.high == 1 and not row.weights and min(row.literals) > 0 for row in formula.constraints)
    found = by_xcover(formula) if is_cover else by_cp_sat(formula)
    bits = np.zeros((len(found), -(-formula.variables // 64) * 64), dtype=np.uint8)
    for row, true in zip(bits, found, strict=True):
        row[true] = 1
    words = np.ascontiguousarray(np.packbits(bits, axis=1).view(np.uint64).T)
    counts = np.zeros(formula.variables + 1, dtype=np.int64)
    for k in range(1, len(found)):
        distances = np.bitwise_count(words[:, :k] ^ words[:, k, None]).sum(axis=0, dtype=np.uint16)
        counts += 2 * np.bincount(distances, minlength=len(counts))
    counts[0] += len(found)
    return {"polynomial": [str(count) for count in np.trim_zeros(counts, "b")]}


if __name__ == "__main__":
    peer = {"ganak": ganak, "ganak-count": ganak_count, "tididi": by_tididi, "listing": listing}[sys.argv[1]]
    print(json.dumps(peer(read(sys.argv[2], clauses=sys.argv[3] if sys.argv[3:] else None))))
