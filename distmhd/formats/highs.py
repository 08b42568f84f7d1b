"""From a model that HiGHS reads to a formula. The MPS and LP readers prepare its text, line for line.

HiGHS goes on past much that it does not understand, with a warning that it was ignored. That would change the
answer, so every warning is an error here unless it is known to be harmless.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from distmhd import pulse
from distmhd.base import printable, quoted
from distmhd.errors import InputError, RunError
from distmhd.formats import linear
from distmhd.formats.document import OBJECTIVE_IGNORED, Document, Parsed
from distmhd.model import Constraint, limits

_HARMLESS = re.compile(
    r"appears more than once|inconsistent bounds|No objective|Hessian|"
    r"(Rows|Constraints|Linear constraints) \d+ and \d+ have the same name",
    re.IGNORECASE,
)
_DECIMALS = "decimal fractions are taken exactly as written, with no tolerance"
_BINARY = "declare it binary, or integer with bounds 0 and 1"


def read(document: Document, format: str, lines: dict[int, str], aliases: dict[str, str]) -> Parsed:
    """Read the `lines`, given by their numbers. `aliases` maps each name that was replaced in them to its original."""
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines) + 2))
    model, log = _run(text, format)
    _check_log(document, format, log, failed=model is None)
    assert model is not None
    document.check_size(None, *model["sizes"])
    names = [aliases.get(name, name) for name in model["names"]]
    if len(set(names)) != model["sizes"][0]:
        raise document.error(None, "two columns have one name; keep the entries of each column together")
    warnings = [OBJECTIVE_IGNORED] if model["has_objective"] else []
    constraints = []
    for x, name in enumerate(names, 1):
        kind = model["kinds"][x - 1] if model["kinds"] else "kContinuous"
        constraints += _domain(document, x, name, kind, *model["bounds"][x - 1])
    starts, columns, values = model["starts"], model["columns"], model["values"]
    for row, sides in enumerate(model["sides"]):
        if not row % 2**12:
            pulse.beat()
        coefficients = values[starts[row] : starts[row + 1]]
        if not all(number.is_integer() or math.isinf(number) for number in coefficients + sides):
            warnings.append(_DECIMALS)
        try:
            literals = [column + 1 for column in columns[starts[row] : starts[row + 1]]]
            constraints.append(_row(literals, coefficients, *sides))
        except InputError as error:
            name = model["row_names"][row] if model["row_names"] else f"number {row + 1}"
            name = aliases.get(name, name)
            raise document.error(document.line_of(name), f"in constraint {quoted(name)}, {error}") from None
    origin = document.origin(format, "linear constraints on 0/1 variables", warnings)
    return Parsed(constraints, len(names), origin, names=names)


def _run(text: str, format: str) -> tuple[dict[str, Any] | None, str]:
    """What HiGHS makes of `text`, or None, and its log."""
    try:
        with tempfile.TemporaryDirectory(prefix="distmhd-") as folder:
            model, log, result, output = (Path(folder, name) for name in (f"model.{format}", "log", "result", "output"))
            model.write_text(text, encoding="utf-8", newline="\n")
            program = Path(__file__).with_name("highs_process.py")
            with output.open("wb") as stream:
                command = [sys.executable, "-P", *map(str, (program, model, log, result, limits.MAX_LITERALS))]
                environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
                _wait(
                    subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream, env=environment)
                )
            if not log.exists():
                cause = output.read_text(errors="replace").strip().rpartition("\n")[2]
                raise RunError(f"HiGHS did not start ({printable(cause)}); install highspy to read MPS and LP files")
            content = json.loads(result.read_text()) if result.exists() and result.stat().st_size else None
            return content, log.read_text(encoding="utf-8", errors="replace")
    except (OSError, json.JSONDecodeError) as error:
        raise RunError(f"HiGHS could not be run on a temporary copy of the file ({error}); check TMPDIR") from None


def _wait(process: "subprocess.Popen[bytes]") -> None:
    try:
        while process.poll() is None:
            pulse.beat()
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
    finally:
        process.kill()
        process.wait()


def _check_log(document: Document, format: str, log: str, failed: bool) -> None:
    for kind, message, details in re.findall(r"^(WARNING|ERROR):(.*)((?:\n[ \d].*)*)", log, re.MULTILINE):
        if kind == "WARNING" and _HARMLESS.search(message):
            continue
        place, name = re.search(r"--> .*:(\d+):\d+", details), re.search(r'"([^"]+)"', message)
        line = int(place[1]) if place else document.line_of(name[1]) if name else None
        advice = re.search(r"= help: (.*)", details)
        cause = re.sub(r":? (is )?ignored$|\S*distmhd-\S*", "", message.strip())[:200]
        raise document.error(
            line, f"HiGHS cannot read this as written ({cause}); {advice[1] if advice else 'correct it'}"
        )
    if failed:
        raise document.error(
            None, f"HiGHS cannot read this as an {format.upper()} file; write it again from its source"
        )


def _domain(document: Document, x: int, name: str, kind: str, low: float, high: float) -> list[Constraint]:
    """Refuse a variable that is not 0/1, and return the constraint of one that its bounds fix."""
    if kind == "kInteger" and low > -1 and high < 2:
        return (
            [] if low <= 0 and high >= 1 else [linear.row([x], [1], math.ceil(min(low, 2)), math.floor(max(high, -1)))]
        )
    if kind == "kContinuous" and low == high and low in (0, 1):  # how PuLP and Gurobi write a constant
        return [Constraint((x,), int(low), int(low))]
    what = {"kContinuous": "continuous", "kInteger": "a general integer"}.get(kind, "semi-continuous")
    cause = f"variable {quoted(name)} is {what}, from {low:g} to {high:g}, and only 0/1 variables are read"
    raise document.error(document.line_of(name), f"{cause}; {_BINARY}")


def _row(literals: list[int], coefficients: list[float], low: float, high: float) -> Constraint:
    """The row in integers. HiGHS holds floats, which keep every number of up to 15 digits exactly as it was written."""
    if max(map(abs, coefficients), default=0) > limits.MAX_WEIGHT:
        raise InputError(limits.HEAVY_WEIGHT)
    if low == math.inf or high == -math.inf:
        return Constraint(())
    if all(map(float.is_integer, coefficients)):
        scale, weights = 1, list(map(int, coefficients))
    else:
        fractions = list(map(_exact, coefficients))
        scale = math.lcm(*(fraction.denominator for fraction in fractions))
        weights = [int(fraction * scale) for fraction in fractions]
    least = None if math.isinf(low) else math.ceil(_exact(low) * scale)
    most = None if math.isinf(high) else math.floor(_exact(high) * scale)
    return linear.row(literals, weights, least, most)


def _exact(number: float) -> Fraction | int:
    return int(number) if number.is_integer() else Fraction(f"{number:.15g}")
