"""Which reader gets a file. Content decides, never the name.

Some formats have a signature. The others are lines of words or numbers, so each that could fit reads the file in
full: one success settles it, and two that disagree are a question for the user.
"""

import re
from collections.abc import Iterator
from importlib import import_module
from itertools import islice, product

from distmhd.base import quoted
from distmhd.formats import foreign
from distmhd.formats.document import Document, FormatError, Parsed

READERS = {
    "dimacs": ("dimacs", "read"),
    "wcnf": ("wcnf", "read"),
    "opb": ("opb", "read"),
    "dlx": ("dlx", "read"),
    "ec": ("dlx", "read_ec"),
    "miniexact": ("miniexact", "read"),
    "orlib": ("orlib", "read"),
    "orlib2": ("orlib", "read_two_costs"),
    "matrix": ("matrix", "read"),
    "mps": ("programs.mps", "read"),
    "lp": ("programs.lp", "read"),
    "qibo": ("one_in_three", "read_qibo"),
    "vqcount": ("one_in_three", "read_vqcount"),
}

_COMMENTS = ("|", "//", "#", "*", "\\", "%", "/*")
_HEAD_LINES = 40
_HEAD_CHARACTERS = 1000  # kept from each end of a long line
_MAX_TITLE_LINES = 3
_WORD_FORMATS = ("dimacs", "dlx", "ec", "orlib", "orlib2", "qibo")


def read(document: Document, format: str | None) -> Parsed:
    """Read the file as it stands or, failing that, with one of the usual blemishes taken out."""
    if next(document.raw_lines(), None) is None:
        raise document.error(1, "the file is empty; check that it is the right one")
    if format is None:
        foreign.refuse(document)
    errors: list[FormatError] = []
    for version, allowed in _versions(document):
        head = _head(version)
        signed = _by_signature(version, head)
        known = format or signed
        formats = [name for name in ([known] if known else _candidates(version, head)) if name in allowed]
        readings: dict[str, Parsed] = {}
        failures: list[FormatError] = []
        for name in formats:
            module, function = READERS[name]
            try:
                readings[name] = getattr(import_module(f"distmhd.formats.{module}"), function)(version)
            except FormatError as error:
                failures.append(error.with_traceback(None))  # its frames hold all that was read
        if readings:
            return _only(document, readings)
        errors += failures
        if signed or any(error.final for error in failures):
            break
    if errors:
        raise max(errors, key=lambda error: (error.final, error.line))
    number, line = next(document.lines())
    raise document.error(
        number,
        f"{quoted(line)} does not begin a file in any known format ({', '.join(READERS)}); "
        "name the format with --format to see what is wrong",
    )


def _only(document: Document, readings: dict[str, Parsed]) -> Parsed:
    first, *others = readings.values()
    if all((other.variables, other.constraints) == (first.variables, first.constraints) for other in others):
        return first
    choices = " or ".join(f"--format {name}" for name in readings)
    raise document.error(next(document.lines())[0], f"the file can be read in more than one way; choose {choices}")


def _head(document: Document) -> list[str]:
    lines = (line for _, line in document.lines() if not line.startswith(_COMMENTS))
    size = _HEAD_CHARACTERS
    return [line if len(line) < 2 * size else f"{line[:size]} {line[-size:]}" for line in islice(lines, _HEAD_LINES)]


def _candidates(document: Document, head: list[str]) -> list[str]:
    """The formats that a file with no signature could have, the likeliest first."""
    from distmhd.formats import table

    found = []
    if any(re.search(r"[\w\s][<>=]?=\s*[-+]?\s*\d+\s*(;|$)", line) for line in head) or _is_long_sum(head):
        found.append("opb")
    numbers = [line.split() for line in head[:2] if re.fullmatch(r"[\d\s]+", line)]
    if numbers and numbers[0] == head[0].split() and numbers[0] not in map(list, product("01", repeat=3)):
        sized = ["orlib", "orlib2", "ec"] if len(numbers) == 2 else ["ec", "orlib", "orlib2"]
        found += {2: sized, 3: ["qibo"]}.get(len(numbers[0]), [])
    if table.separator(document) is not None:
        found.append("matrix")
    clauses = [line for line in head if not re.match(r"[cC]\b", line)]
    is_weighted = all(re.fullmatch(r"(h|[\d.]+)\s[-\d\s]*(?<=\s)0", line) for line in clauses)
    if is_weighted and re.search(r"(?m)^[^\S\n]*+h\s+-?\d", document.text):
        found.append("wcnf")
    elif all(re.fullmatch(r"[-\d\s]*\s0", line) for line in clauses) and re.search(r"[-2-9]", "".join(clauses)):
        found.append("dimacs")
    if not any(re.search(r"=\s*\d+\s*;$", line) for line in head) and _could_be_dlx(document):
        found.append("dlx")
    return found


def _by_signature(document: Document, head: list[str]) -> str | None:
    first = head[0].lower() if head else ""
    statements = (line for _, line in document.lines() if line[0] not in "cC" and not line.startswith(_COMMENTS))
    problem = re.match(r"p\s+(cnf\b|xcc?\s+\d|(wcnf|knf|edge|sat|col)\s+\d)", next(statements, "").lower())
    if problem:
        return "miniexact" if problem[1].startswith("xc") else "wcnf" if problem[2] == "wcnf" else "dimacs"
    if re.match(r'\{\s*("|$)', first):
        return "vqcount"
    if re.match(r"<(\s|\w[^>]*\s\w)", first) and "=" not in first and ";" in document.text:
        return "miniexact"
    if re.match(r"(name|objsense|objname|rows)(\s|$)", first) and "rows" in map(str.lower, head) and len(head) > 2:
        return "mps"
    opening = r"(m(in|ax)(imi[sz]e|imum)?|subject\s+to|such\s+that|s\.t\.|st)(?!\w)"
    if document.text.lstrip().startswith("/*"):
        first = document.text.partition("*/")[2].lstrip()[:100].lower() if not re.match(opening, first) else first
    if re.match(opening, first) and re.search(
        r"(?im)^[^\S\n]*+(subject\s+to|such\s+that|s\.t\.|st\.?:?[^\S\n]*+$|st\s.*[<>=]|end;?[^\S\n]*+$)", document.text
    ):
        return "lp" if re.search(r"[<>=]|(?i:\bbin)", document.text) or first.startswith(("minimi", "maximi")) else None
    if re.match(r"\s*\*[^\S\n]*#variable", document.text, re.IGNORECASE) or re.match(r"m(in|ax)\s*:", first):
        return "opb"
    return None


def _is_long_sum(head: list[str]) -> bool:
    """Whether the file begins with a term of OPB, whose constraint may end many lines on."""
    return bool(head and re.match(r"[-+]\d+\s+~?[xX]\d", head[0]))


def _could_be_dlx(document: Document) -> bool:
    """Whether an early option has an item of the first line. Rows of 0 and 1 with commas are no names."""
    from distmhd.formats import dlx

    try:
        lines = [line for _, line in islice(dlx.records(document), _HEAD_LINES)]
    except FormatError:
        return True
    plain = [line for line in lines if line[0] != "#"] or lines
    if not plain or all(re.fullmatch(r"[01\s]*+[,;][01,;\s]*+|[01]{2,}", line) for line in plain):
        return False
    return any(
        not set(re.findall(r"[^\s|\[]+", items)).isdisjoint(re.split(r"[\s:]+", " ".join(options[:5])))
        for items, *options in ([lines] if plain == lines else [lines, plain])
    )


def _versions(document: Document) -> Iterator[tuple[Document, tuple[str, ...]]]:
    """The file as it stands, and then repaired, each with the formats that may be read so. No line moves."""
    yield document, tuple(READERS)
    from distmhd.formats import table

    head = _head(document)
    if any(re.search("[,;]", line) for line in head) and not any(_has_spaced_words(line) for line in head):
        note = "commas and semicolons were read as spaces"
        text = document.text.translate(str.maketrans(',;"', "   "))
        if not all(re.fullmatch(r"[^,;]*[01,;\s]*", line) for line in head[1:]):  # else it is a faulty matrix
            yield document._replace(text=text, warnings=(*document.warnings, note)), _WORD_FORMATS
    titles = ((number, line) for number, line in document.lines() if not line.startswith(_COMMENTS))
    version = document
    barred: set[str] = set()
    for place, (number, line) in enumerate(islice(titles, _MAX_TITLE_LINES), 1):
        if not _could_be_title(line):
            return
        *before, _, rest = [*version.text.split("\n", number), ""][: number + 1]
        note = f"line {number} was skipped as a title: {quoted(line)}"
        version = version._replace(text="\n".join([*before, "", rest]), warnings=(*version.warnings, note))
        # A line of items with one misspelt, a faulty constraint or the names above a faulty row are no title.
        if not set(line.split()).isdisjoint(" ".join(head[place:]).split()):
            barred.add("dlx")
        if re.search("[<>=+]", line):
            barred.add("opb")
        if table.could_be_header(version, line, head[-1]):
            barred.add("matrix")
        yield version, tuple(name for name in READERS if name not in barred)


def _has_spaced_words(line: str) -> bool:
    return re.search(r"[^\s,;]\s+[^\s,;]", line) is not None and not re.match(r'"?[cC][\s,;]', line)


def _could_be_title(line: str) -> bool:
    """Whether a line is prose: not a header, a constraint or a row of a matrix."""
    if len(line) > 300 or not line.lstrip("\"'")[:1].isalpha():
        return False
    is_statement = re.search(r"[<>=]\s*[-+]?\d+\s*;$|^p[\W_]|^x\d", line, re.IGNORECASE)
    return not is_statement and not re.search(r"[,;\t|][01]([,;\t|]|$)|\s[01]\s+[01](\s|$)", line)
