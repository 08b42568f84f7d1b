"""Readers for DIMACS, OPB, the DLX family and OR-Library files."""

import re
import sys
from pathlib import Path
from typing import Any

from distmhd.errors import InputError
from distmhd.formula import Constraint, Formula, Origin

FORMATS = ("dimacs", "opb", "dlx", "ec", "orlib")


def read(
    source: Any,
    *,
    format: str | None = None,
    clauses: str = "exactly-one",
    transpose: bool = False,
    ignore_projection: bool = False,
) -> Formula:
    """Read a formula from a path, an open file, or standard input ("-")."""
    data = sys.stdin.read() if source == "-" else source.read() if hasattr(source, "read") else Path(source).read_text()
    rows = [line.split() for line in data.splitlines() if line.strip()]
    format = format or _detect(data, rows)
    try:
        formula = _dimacs(rows, clauses) if format == "dimacs" else _READERS[format](rows)
    except (KeyError, IndexError, ValueError, StopIteration) as error:
        raise InputError(f"{source}: not a well-formed {format} file") from error
    formula.origin = Origin(str(source), format, f"{clauses} clauses" if format == "dimacs" else "0/1 constraints")
    return formula


def _detect(text: str, rows: list[list[str]]) -> str:
    if re.search(r"^\s*p\s+cnf\s", text, re.M):
        return "dimacs"
    if re.search(r"=\s*[-+]?\d+\s*;", text):
        return "opb"
    if len(rows[0]) == 2 and all(map(str.isdigit, rows[0])):
        return "ec" if len(rows) == int(rows[0][1]) + 2 else "orlib"
    return "dlx"


def _dimacs(rows: list[list[str]], clauses: str) -> Formula:
    header, *body = [row for row in rows[: rows.index(["%"]) if ["%"] in rows else None] if row[0][0] != "c"]
    found: list[list[int]] = [[]]
    for literal in (int(word) for row in body for word in row):
        if literal:
            found[-1].append(literal)
        else:
            found.append([])
    if found.pop() or len(found) != int(header[3]):
        raise ValueError
    return Formula([Constraint(tuple(c), 1, 1 if clauses == "exactly-one" else len(c)) for c in found], int(header[2]))


def _opb(rows: list[list[str]]) -> Formula:
    text = " ".join(" ".join(row) for row in rows if row[0][0] != "*")
    constraints = []
    for statement in text.split(";")[:-1]:
        if ":" in statement:
            continue
        *terms, sense, side = statement.split()
        literals = [int(word.replace("x", "").replace("~", "-")) for word in terms[1::2]]
        weights = list(map(int, terms[::2]))
        bound = int(side) - sum(w for w in weights if w < 0)
        literals = [x if w > 0 else -x for x, w in zip(literals, weights, strict=True)]
        sizes = tuple(map(abs, weights))
        low, high = 0 if sense == "<=" else bound, sum(sizes) if sense == ">=" else bound
        constraints.append(Constraint(tuple(literals), low, high, None if set(sizes) == {1} else sizes))
    return Formula(constraints, int(rows[0][2]) if rows[0][1] == "#variable=" else None)


def _dlx(rows: list[list[str]]) -> Formula:
    text = "\n".join(" ".join(row).split("//")[0].strip() for row in rows if row[0][0] != "|").replace("\\\n", "")
    items, *options = filter(None, text.split("\n"))
    primary, _, secondary = items.partition("|")
    return _cover(primary.split(), secondary.split(), [option.split() for option in options])


def _orlib(rows: list[list[str]]) -> Formula:
    return _cover([str(i + 1) for i in range(int(rows[0][0]))], [], [row[2:] for row in rows[1:]])


def _cover(primary: list[str], secondary: list[str], options: list[list[str]]) -> Formula:
    users: dict[str, list[int]] = {item: [] for item in primary + secondary}
    required = set(primary)
    dropped = []
    for x, option in enumerate(options, 1):
        for item in option:
            users[item].append(x)
        if required.isdisjoint(option):
            dropped.append(Constraint((x,), 0, 0))
    return Formula([Constraint(tuple(u), int(i in required), 1) for i, u in users.items()] + dropped, len(options))


def _ec(rows: list[list[str]]) -> Formula:
    return _dlx(rows[1:])


_READERS = {"opb": _opb, "dlx": _dlx, "ec": _ec, "orlib": _orlib}
