"""DIMACS CNF: a header `p cnf VARIABLES CLAUSES`, then clauses of signed integers, each closed by 0."""

import re

from distmhd.base import quoted
from distmhd.formats.document import Document, Parsed, count_words
from distmhd.model.constraint import Constraint, clause

_HINT = "each clause was read as exactly-one; if the file is ordinary CNF, add --clauses at-least-one"
_PROJECTION = re.compile(r"c\s+(p\s+show\b|ind(\s+\d+)+$)", re.IGNORECASE)
_WEIGHT = re.compile(r"c\s+p\s+weight\b", re.IGNORECASE)
_TRAILING_COMMENT = re.compile(r"\s(?:[cC](?:\s|$)|#|%|//)")
_EXTENSIONS = {"x": "an XOR clause", "a": "a quantifier", "e": "a quantifier", "w": "a weight", "h": "a MaxSAT clause"}


def read(document: Document) -> Parsed:
    document.count_ahead(lambda text: count_words(text, ("0",)), r"[cCpP#%/].*")
    header: tuple[int, int] | None = None
    constraints: list[Constraint] = []
    warnings: list[str] = []
    pending: list[int] = []
    highest = literals = number = 0
    closed = False
    for number, line in document.lines():
        if line[0] in "cC#%" or line.startswith("//"):
            closed |= line == "%" and bool(constraints or header)
            warnings += _directives(document, number, line)
        elif closed:
            if line != "0":  # SATLIB's files end with a line `%` and a line `0`
                raise document.error(number, "text follows the closing `%`; remove one or the other")
        elif line[0] in "pP":
            if header or constraints or pending:
                raise document.error(number, "a header after the start of the formula; give one formula to a file")
            header = _header(document, number, line)
        else:
            values = _values(document, number, line)
            highest = max(highest, max(values), -min(values))
            if header and highest > header[0]:
                raise document.error(
                    number,
                    f"variable {quoted(highest)} is past the {header[0]} that the header declares; correct one of them",
                )
            literals += len(values) - values.count(0)
            document.check_size(number, highest, len(constraints) + values.count(0), literals)
            for found in _closed_clauses(pending, values):
                if not found and header and len(constraints) >= header[1]:
                    raise document.error(
                        number, "a 0 after the last clause would be an empty clause; remove it, or correct the header"
                    )
                constraints.append(clause(found, document.clauses))

    if pending:
        if not header or len(constraints) + 1 != header[1] or document.ends_in_mid_line():
            raise document.error(number, "the last clause has no closing 0: the file is cut short, or the 0 is missing")
        warnings.append("the last clause has no closing 0, and was taken to end with the file")
        constraints.append(clause(tuple(pending), document.clauses))
    warnings += _compare_with_header(document, number, header, len(constraints))
    hint = _HINT if document.clauses == "exactly-one" else None
    origin = document.origin("dimacs", f"{document.clauses} clauses", warnings, hint)
    return Parsed(constraints, header[0] if header else highest, origin)


def _directives(document: Document, number: int, comment: str) -> list[str]:
    """Warnings for the comments that mean something to model counters."""
    if _PROJECTION.match(comment):
        return [document.projection(number)]
    return ["the weights of literals are ignored: each solution counts once"] if _WEIGHT.match(comment) else []


def _header(document: Document, number: int, line: str) -> tuple[int, int]:
    words = _TRAILING_COMMENT.split(line, maxsplit=1)[0].lower().split()
    if words[0] == "p" and len(words) > 1 and words[1] != "cnf":
        raise document.error(
            number, f"problems of kind {quoted(words[1])} are not read; give `p cnf`, or write the constraints as OPB"
        )
    if len(words) != 4 or words[0] != "p" or not (words[2].isdecimal() and words[3].isdecimal()):
        raise document.error(number, f"{quoted(line)} is not a header; write it as `p cnf VARIABLES CLAUSES`")
    variables, clauses = document.integer(number, words[2]), document.integer(number, words[3])
    document.check_size(number, variables, clauses)
    return variables, clauses


def _values(document: Document, number: int, line: str) -> list[int]:
    if line[0] in _EXTENSIONS and re.match(r".\s*-?\d", line):
        raise document.error(number, f"{_EXTENSIONS[line[0]]} is not plain DIMACS CNF; give clauses only")
    if line.strip("-0123456789 "):
        line = _TRAILING_COMMENT.split(line, maxsplit=1)[0]
    return document.integers(number, line)


def _closed_clauses(pending: list[int], values: list[int]) -> list[tuple[int, ...]]:
    """The clauses that `values` closes. The literals of an open one stay in `pending`."""
    if not pending and values[-1] == 0 and values.index(0) == len(values) - 1:
        return [tuple(values[:-1])]
    closed = []
    for value in values:
        if value:
            pending.append(value)
        else:
            closed.append(tuple(pending))
            pending.clear()
    return closed


def _compare_with_header(document: Document, number: int, header: tuple[int, int] | None, found: int) -> list[str]:
    if header is None:
        if not found:
            raise document.error(number or 1, "there is no formula here; begin with `p cnf VARIABLES CLAUSES`")
        return ["there is no `p cnf` header, so the last variable is taken to be the highest in a clause"]
    return document.compare_count(number, "clause", header[1], found, "a 0 is missing, ")
