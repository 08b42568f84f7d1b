"""The job's two messages, and the program that runs between them on the cluster.

The request is a file in the job's working folder. A job has no channel back but its log, so the ending is a marked
line there: the answer, or the error.
"""

import gzip
import json
import signal
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

from distmhd.api.counting import solve
from distmhd.api.sampling import estimate
from distmhd.errors import DistmhdError, InputError, RunError
from distmhd.formula import Formula
from distmhd.model import Constraint
from distmhd.model.objective import Objective

COMMAND = f"python -c 'from {__name__} import main; main()'"
_REQUEST = "request.json.gz"
_LARGEST_REQUEST = 95 << 20
"""Ray takes uploads of up to 100 MiB."""
_MARK = "distmhd-ending "


def request_files(formula: Formula, options: dict[str, Any]) -> dict[str, bytes]:
    """The formula as it was read, so that neither the name nor the format of its file reaches the cluster."""
    request = {
        "constraints": formula.constraints,
        "variables": formula.variables,
        "helpers": formula.helpers,
        "objective": formula._objective if options.get("gap") else None,
        "options": options,
    }
    data = gzip.compress(json.dumps(request, separators=(",", ":"), default=str).encode(), 6, mtime=0)
    if len(data) > _LARGEST_REQUEST:
        raise InputError(
            "the formula is past the 100M that Ray lets a job upload; copy its file to the cluster's head, and run "
            "`distmhd solve --ray auto` there"
        )
    return {_REQUEST: data}


def read_answer(log: str) -> dict[str, Any] | None:
    """The answer in a job's log, or None while there is no whole ending. The job's error is raised again."""
    _, mark, rest = log.rpartition(f"\n{_MARK}")
    try:
        ending = dict(json.loads(rest.partition("\n")[0] if mark else ""))
    except ValueError:
        return None
    if ending["status"]:
        raise (InputError if ending["status"] == 2 else RunError)(ending["error"])
    return dict(ending["answer"])


def _objective(terms: list[Any], constant: Any, maximise: bool, penalties: list[Any], *_: Any) -> Objective:
    """Fractions travel as text."""
    rows = tuple((Constraint(tuple(a), low, high, b and tuple(b)), Fraction(c)) for (a, low, high, b), c in penalties)
    return Objective(tuple((x, Fraction(cost)) for x, cost in terms), Fraction(constant), maximise, rows)


def main() -> None:
    # Ray stops a job with SIGTERM, and kills it 3 s later.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    request = json.loads(gzip.decompress(Path(_REQUEST).read_bytes()))
    ending: dict[str, Any]
    try:
        constraints = [Constraint(*fields) for fields in request["constraints"]]
        formula = Formula(constraints, request["variables"], helpers=request["helpers"])
        formula = formula._with(_objective=request["objective"] and _objective(*request["objective"]))
        function: Any = estimate if request["options"].pop("estimate", False) else solve
        result = function(formula, ray="auto", progress=True, **request["options"])
        ending = {"status": 0, "answer": result.to_json()}
    except DistmhdError as error:
        ending = {"status": 2 if isinstance(error, InputError) else 3, "error": str(error)}
    except KeyboardInterrupt as error:
        ending = {"status": 130, "error": "; ".join(["the job was stopped", *getattr(error, "__notes__", [])])}
    print(f"\n{_MARK}{json.dumps(ending)}", flush=True)
    sys.exit(ending["status"])
