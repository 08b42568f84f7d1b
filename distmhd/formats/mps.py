"""MPS, fixed or free. HiGHS parses it, once what it would misread or reject is dealt with here."""

import re

from distmhd.base import quoted
from distmhd.formats import highs, linear
from distmhd.formats.document import Document, Parsed, count_words
from distmhd.model import limits

_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA"}
_UNSUPPORTED = {"SOS", "SETS", "INDICATORS", "GENCONS", "USERCUTS", "CSECTION", "PWLOBJ", "DELAYEDROWS", "MODELCUTS"}
_FIELDS = {"ROWS": (2,), "COLUMNS": (3, 5), "RHS": (2, 3, 4, 5), "RANGES": (2, 3, 4, 5), "BOUNDS": (2, 3, 4)}
_MARKER = re.compile(r"'(marker|intorg|intend)'", re.IGNORECASE)


def read(document: Document) -> Parsed:
    # Besides the matrix, an entry may be a cost, a bound or a right-hand side.
    document.count_ahead(_count_entries, r"\n\*.*", spare=3 * limits.MAX_VARIABLES + 2 * limits.MAX_CONSTRAINTS)
    lines: dict[int, str] = {}
    rows: set[str] = set()
    columns: set[str] = set()
    section = ""
    for number, line in document.raw_lines():
        words = line.split()
        keyword = words[0].upper()
        if line[0] in "*#" or words[0] == "*":
            continue
        if section == "ENDATA":
            raise document.error(number, "text follows ENDATA; remove it, or start a comment with `*`")
        is_heading = len(words) == 1 or section in ("", "NAME") or (keyword[0] == "Q" and not line[0].isspace())
        if is_heading and keyword in ("QCMATRIX", "QSECTION"):
            raise document.error(number, linear.NON_LINEAR)
        if is_heading and keyword in _UNSUPPORTED:
            raise document.error(number, f"the section {keyword} is not read; write it as linear constraints")
        if is_heading and keyword == "LAZYCONS" and section == "ROWS":  # lazy rows hold like any other
            continue
        if is_heading and keyword in _SECTIONS:
            section = keyword
            lines[number] = " ".join([keyword, *words[1:]])
        elif section in ("", "NAME") or (len(words) == 1 and section != "OBJSENSE"):
            cut = number == document.last_line()
            cause = "the file is cut short" if cut else "correct it, or start a comment with `*`"
            raise document.error(number, f"{quoted(line.strip())} is not a section of MPS or a line of one: {cause}")
        else:
            if fault := _fault(section, words, rows, columns):
                raise document.error(number, fault)
            lines[number] = _data_line(section, line, words[0])
    if section != "ENDATA":
        raise document.error(document.last_line(), "there is no ENDATA: the file is cut short, or that line is missing")
    return highs.read(document, "mps", lines, {})


def _count_entries(text: str) -> int:
    """A line has a name and then one or two entries of two words each."""
    return (count_words(text) - text.count("\n")) // 2


def _fault(section: str, words: list[str], rows: set[str], columns: set[str]) -> str | None:
    """Note the name that a line declares, and say what is wrong with the line.

    HiGHS would make a free variable of a misspelt column. At a misspelt row it would suspect names with spaces, and
    start again with an older parser that ignores BV bounds.
    """
    if len(words) not in _FIELDS.get(section, (len(words),)):
        return f"a line of {section} cannot have {len(words)} fields; complete it, and take any spaces out of names"
    if section == "ROWS":
        rows.add(words[1])
    elif section == "COLUMNS" and not _MARKER.fullmatch(words[1]):
        columns.add(words[0])
        if unknown := [row for row in words[1::2] if row not in rows]:
            return f"ROWS does not list {quoted(unknown[0])}; correct its name"
    elif section == "BOUNDS" and columns.isdisjoint(words[1:3]):
        return "this bound is for a column that COLUMNS does not list; correct its name"
    return None


def _data_line(section: str, line: str, first: str) -> str:
    """The line indented, and with its keywords in capitals."""
    if section in ("ROWS", "BOUNDS", "OBJSENSE"):
        line = line.replace(first, first.upper(), 1)
    elif "'" in line:
        line = _MARKER.sub(lambda marker: marker[0].upper(), line)
    return line if line[0] in " \t" else f" {line}"
