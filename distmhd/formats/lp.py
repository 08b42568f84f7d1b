"""The LP format of CPLEX and Gurobi. HiGHS parses it, once what it would misread or reject is dealt with here."""

import re

from distmhd.base import quoted
from distmhd.formats import highs, linear
from distmhd.formats.document import Document, Parsed
from distmhd.model import limits

_OBJECTIVE = re.compile(r"m(in|ax)(imi[sz]e|imum)?\b", re.IGNORECASE)
_CONSTRAINTS = re.compile(r"(subject to|such that|s\.t\.|st\.?)(\s*:$|:?(?!\S))", re.IGNORECASE)
_UNSUPPORTED = re.compile(r"sos[12]?|general constraints?|gencons|user cuts|pwlobj|scenario \S+", re.IGNORECASE)
_NUMBER = r"[\d.]++(?:[eE][-+]?\d+)?"
_NAME = r"[^\s\d.+\-*/^<>=:\[\]][^\s+\-*^<>=:\[\]]*+(?:\[[^\s\[\]]*+\][^\s+\-*^<>=:\[\]]*+)*+"
_WORD = re.compile(f"{_NUMBER}|({_NAME})")


def read(document: Document) -> Parsed:
    # The objective is no constraint, and may name every variable.
    document.count_ahead(lambda text: text.count("+ ") + text.count("- "), r"\\.*", spare=limits.MAX_VARIABLES)
    lines: dict[int, str] = {}
    aliases: dict[str, str] = {}
    stem = _unused_stem(document.text)

    def alias(match: re.Match[str]) -> str:
        """Gurobi writes names such as x[1,2], which HiGHS would take for the start of a product."""
        if match[1] is None or (match[1].isascii() and "[" not in match[1]):
            return match[0]
        return aliases.setdefault(match[1], f"{stem}{len(aliases)}")

    in_objective = ended = False
    for number, line in document.lines():
        line = " ".join(line.partition("\\")[0].split()).rstrip(";")
        if not line or line[0] == "#" or line.lower() == "lazy constraints":  # lazy ones hold like any other
            continue
        if ended:
            raise document.error(number, "text follows `End`; remove it, or start a comment with `\\`")
        if keyword := _CONSTRAINTS.match(line):
            line, in_objective = f"subject to {line[keyword.end() :]}", False
        elif not lines:
            if not (keyword := _OBJECTIVE.match(line)):
                raise document.error(number, f"expected Minimize, Maximize or Subject To, found {quoted(line)}")
            line, in_objective = f"min {line[keyword.end() :].lstrip(' :')}", True
        if _UNSUPPORTED.fullmatch(line):
            raise document.error(number, f"the section {quoted(line)} is not read; write it as linear constraints")
        if "[" in line or not line.isascii():
            line = _WORD.sub(alias, line)
        if not in_objective and re.search(r"[\[^]|[^\s\d.] ?\*", line):
            raise document.error(number, linear.NON_LINEAR)
        lines[number], ended = line, line.lower() == "end"
    if not ended:
        raise document.error(document.last_line(), "there is no `End`: the file is cut short, or that line is missing")
    return highs.read(document, "lp", lines, {short: name for name, short in aliases.items()})


def _unused_stem(text: str) -> str:
    """A start for new names that none in `text` has."""
    taken = set(re.findall(r"name(\d{1,9})_", text))
    return next(f"name{number}_" for number in range(len(taken) + 1) if str(number) not in taken)
