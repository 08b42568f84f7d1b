"""The comments of a DIMACS file that mean something: what model counters are asked, and the names of variables."""

import re
from collections import Counter

from distmhd.formats.document import PROJECTION_IGNORED, Document

_TASK = re.compile(r"c\s+t\s+(p?w?mc|wpmc|amc\S*)(?!\S)", re.IGNORECASE)
_PROJECTION = re.compile(r"c\s+(?:p\s+show\b|ind(?=(?:\s+\d+)+$))", re.IGNORECASE)
_WEIGHT = re.compile(r"c\s+p\s+weight\b", re.IGNORECASE)
_NAMING = re.compile(r"[cC]\s+([1-9]\d{0,8})\$?\s+(\S.*)")
_KCONFIG_TYPE = re.compile(r"(?<=\S)\s+(?:(?:non|choice_|hidden_)?bool|tristate)(?:\s.*)?$")
_COUNTED = re.compile(r"(?:var(?:iable)?|clause|literal|solution|model|node|edge|constraint)s\W*")
_CLAUSE = re.compile(r"[#%/]+\s*(?:-?\d+\s+)+0")


class Comments:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._warnings: list[str] = []
        self._doubts: list[str] = []
        self._named: list[tuple[int, str]] = []
        self.task: str | None = None
        """The line that says that the file is for a model counter, and so ordinary CNF."""
        self.sign: str | None = None
        """What else suggests so."""
        self._shown: list[tuple[int, int]] | None = None
        """The variables of the projection, each with its line."""

    def take(self, number: int, line: str) -> None:
        if task := _TASK.match(line):
            self.task = f"c t {task[1].lower()}"
        elif projection := _PROJECTION.match(line):
            self._show(number, line[projection.end() :])
            self.sign = "it has a projection for model counters"
        elif _WEIGHT.match(line):
            self.note_weights()
        elif naming := _NAMING.fullmatch(line):
            name = _KCONFIG_TYPE.sub("", naming[2])
            if not re.fullmatch(r"(-?\d+\s+)*+0", name):
                self._named.append((int(naming[1]), name))
        elif _CLAUSE.fullmatch(line):
            self._doubts.append(self._document.read_as_comment(number, line))
        elif line == "%":
            self.sign = "it ends as SATLIB's files do"

    def _show(self, number: int, text: str) -> None:
        if self._document.ignore_projection:
            return self._warnings.append(PROJECTION_IGNORED)
        self._shown = self._shown or []
        self._shown += [(number, x) for x in self._document.integers(number, text) if x]

    def projection(self, variables: int) -> frozenset[int] | None:
        for number, x in self._shown or ():
            if not 1 <= x <= variables:
                cause = f"the projection names variable {str(x)[:20]}, and the variables are 1 to {variables}"
                raise self._document.error(number, f"{cause}; correct it, or add --ignore-projection", final=True)
        return None if self._shown is None else frozenset(x for _, x in self._shown)

    def note_weights(self) -> None:
        self._warnings.append("the weights of literals are ignored: each solution counts once")
        self.sign = "it has weights for model counters"

    def warnings(self, with_doubts: bool) -> list[str]:
        """A header's count settles whether a line is a comment, so a file that has one leaves no doubts."""
        return self._warnings + (self._doubts if with_doubts else [])

    def names(self, variables: int) -> dict[int, str]:
        """From lines such as `c 12 Logging`. A few that read as prose, such as `c 12 clauses`, name nothing."""
        names = {x: name for x, name in self._named if x <= variables}
        is_list = 2 * len(names) > max(variables, 2) or (len(names) > 2 and max(names) == len(names))
        if not is_list:
            names = {x: name for x, name in names.items() if len(name.split()) == 1 and not _COUNTED.fullmatch(name)}
        uses = Counter(names.values())
        return {x: name if uses[name] == 1 else f"{name} ({x})" for x, name in names.items()}
