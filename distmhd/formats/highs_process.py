"""A program that has HiGHS read a model and writes it as JSON: `python highs_process.py MODEL LOG RESULT LIMIT`.

HiGHS gets a process of its own because OR-Tools bundles another copy of it, with which some releases cannot share a
process. That also keeps its output and any crash on a damaged file away from the user, and lets a timeout stop it.
"""

import json
import sys
from importlib import import_module
from typing import Any


def main(model: str, log: str, result: str, most_entries: str) -> None:
    highspy: Any = import_module("highspy")  # its type stubs are incomplete
    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("log_file", log)
    if highs.readModel(model) == highspy.HighsStatus.kError:
        return
    highs.ensureRowwise()
    lp = highs.getLp()
    content: dict[str, object] = {"sizes": [lp.num_col_, lp.num_row_, highs.getNumNz()]}
    if highs.getNumNz() <= int(most_entries):
        content |= {
            "names": list(lp.col_names_),
            "kinds": [kind.name for kind in lp.integrality_],
            "bounds": list(zip(lp.col_lower_, lp.col_upper_, strict=True)),
            "row_names": list(lp.row_names_),
            "sides": list(zip(lp.row_lower_, lp.row_upper_, strict=True)),
            "starts": list(map(int, lp.a_matrix_.start_)),
            "columns": list(map(int, lp.a_matrix_.index_)),
            "values": list(lp.a_matrix_.value_),
            "has_objective": any(lp.col_cost_) or highs.getHessianNumNz() > 0,
        }
    with open(result, "w", encoding="utf-8") as file:
        file.write(json.dumps(content))


if __name__ == "__main__":
    main(*sys.argv[1:])
