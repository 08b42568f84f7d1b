"""OPB: constraints over 0/1 variables, such as `+2 x1 -1 ~x2 +1 x3 x4 >= 1 ;`."""

import re
from collections.abc import Iterator

from distmhd.base import counted, quoted
from distmhd.errors import InputError
from distmhd.formats import linear
from distmhd.formats.document import OBJECTIVE_IGNORED, PROJECTION_IGNORED, Document, Parsed
from distmhd.formats.gates import Gates
from distmhd.model import Constraint, limits
from distmhd.model.objective import Cost, Objective, of_products

_NAME = r"[^\W\d][^\s;:<>=~*+\-!]*+"
_LITERAL = re.compile(f"~?{_NAME}")
_TOKEN = re.compile(rf"(\d++(?!\.))|(~?{_NAME})|([-+])|(\*)|\S+")
_COST_TOKEN = re.compile(rf"(\d*+\.\d++(?:[eE][-+]?\d++)?|\d++(?:[eE][-+]\d++\b)?)|(~?{_NAME})|([-+])|(\*)|\S+")
_RELATION = re.compile(r"([<>=!]+)")
_LABEL = re.compile(rf"({_NAME})\s*:")
_MARKED_LABEL = re.compile(r"[#%][^\s:]*:")
_STATEMENT = re.compile(r"=\s*[-+]?\s*\d+\s*;")
_PRODUCTS = 2 * limits.MAX_LITERALS
_NUMBERED = re.compile(r"([xX])([1-9][0-9]{0,17}|0)")
_PROJECTION = re.compile(r"\*\s*(?:p\s+show\b|ind(?=(?:\s+x?\d+)+$))", re.IGNORECASE)
_DECLARED = re.compile(r"#(variable|constraint)\s*=\s*(\d+)", re.IGNORECASE)


def read(document: Document) -> Parsed:
    # The objective is no constraint, and may name every variable.
    document.count_names_ahead(f"{_NAME}(?!\\s*:)", r"\n *[*#%].*|//.*|; *[*#%].*", spare=1)
    return _OpbReader(document).read()


class _OpbReader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.declared: dict[str, int] = {}
        self.names: list[str] = []  # in order of first use, which numbers the variables until the end
        self.literals: dict[str, int] = {}
        self.warnings: list[str] = []
        self.products: dict[tuple[int, ...], int] = {}  # each stands for a variable past _PRODUCTS until the end
        self.costs: list[tuple[list[int], Cost]] | None = None  # of products of literals
        self.maximise = False
        self.fault: str | None = None
        self.shown: list[tuple[int, str]] | None = None

    def read(self) -> Parsed:
        constraints: list[Constraint] = []
        literals = 0
        for number, statement in self.statements():
            label = _LABEL.match(statement) if ":" in statement else None
            keyword, body = (label[1].lower(), statement[label.end() :]) if label else ("", statement)
            if keyword in ("min", "max", "minimize", "maximize") and "=" not in body:
                self.take_objective(number, body, keyword.startswith("max"))
            elif keyword == "preserved":
                self.show(number, body)
            elif keyword == "soft" or statement[0] == "[":
                raise self.document.error(
                    number, "soft constraints are not read; keep only those that must hold", final=True
                )
            else:
                constraints.append(self.constraint(number, body))
                literals += len(constraints[-1].literals)
            self.document.check_size(number, len(self.names), len(constraints), literals)
        self.compare_with_header(len(constraints))
        self.check_names()
        names = self.ordered_names()
        gates = Gates(len(names))
        if self.products or names[: len(self.names)] != self.names:
            self.renumber(constraints, names, gates)
        origin = self.document.origin("opb", "linear constraints on 0/1 variables", self.warnings)
        return gates.formula(self.document, constraints, origin)._replace(
            names=names, projection=self.projection(names), objective=self.objective(names)
        )

    def statements(self) -> Iterator[tuple[int, str]]:
        """The text up to each `;`, with the line on which it starts."""
        pending: list[str] = []
        start = 0
        for number, line in self.document.lines():
            if line[0] in "#%" and not pending and _MARKED_LABEL.match(line) and _STATEMENT.search(line):
                self.warnings.append(self.document.read_as_data(number, line, "*"))
                line = line.partition(":")[2]
            elif line[0] in "*#%" or line.startswith("//"):
                self.comment(number, line, first=not start)
                continue
            if (
                not start
                and line[0].isalpha()
                and not re.search(r"[<>=]|:.*;|^m(in|ax)\w*\s*:|^x\d", line, re.IGNORECASE)
            ):
                # With coefficients of 1 left out, a title could pass for the first terms of a constraint.
                raise self.document.error(number, f"{quoted(line)} is not a constraint; start a comment with `*`")
            *closed, rest = line.split(";")
            for piece in closed:
                if piece.lstrip().startswith("*") and not pending:
                    break
                start = start if pending else number
                if statement := " ".join([*pending, piece]).strip():
                    yield start, statement
                pending.clear()
            else:
                if rest.strip() and not (closed and rest.lstrip()[0] in "*#%/"):
                    start = start if pending else number
                    pending.append(rest)
        if pending:
            raise self.document.error(start, "a constraint has no closing `;`: the file is cut short, or it is missing")

    def comment(self, number: int, line: str, first: bool) -> None:
        if projection := _PROJECTION.match(line):
            self.show(number, line[projection.end() :])
        elif line[0] != "*" and _STATEMENT.search(line):
            self.warnings.append(self.document.read_as_comment(number, line))
        elif first and not self.declared:
            self.declared = {key.lower(): self.document.integer(number, n) for key, n in _DECLARED.findall(line)}
            self.document.check_size(number, self.declared.get("variable", 0), self.declared.get("constraint", 0))

    def show(self, number: int, text: str) -> None:
        self.shown = [*(self.shown or ()), *((number, word) for word in text.replace(";", " ").split() if word != "0")]
        self.warnings += [PROJECTION_IGNORED] * self.document.ignore_projection

    def projection(self, names: list[str]) -> frozenset[int] | None:
        """A bare number stands for the variable with x before it."""
        if self.shown is None or self.document.ignore_projection:
            return None
        position = {name: x for x, name in enumerate(names, 1)}
        position |= {name[1:]: x for name, x in position.items() if _NUMBERED.fullmatch(name)}
        for number, word in self.shown:
            if word not in position:
                cause = f"the projection names {quoted(word)}, which is not a variable of the file"
                raise self.document.error(number, f"{cause}; correct it, or add --ignore-projection", final=True)
        return frozenset(position[word] for _, word in self.shown)

    def constraint(self, number: int, statement: str) -> Constraint:
        left, *rest = _RELATION.split(statement, maxsplit=2)
        if len(rest) != 2:
            cause = "has two relations; end each constraint with `;`" if rest else "needs >=, = or <=, and a number"
            raise self.document.error(number, f"{quoted(statement)} {cause}")
        relation, side = rest
        if relation not in (">=", "=", "<=", "=="):
            raise self.document.error(number, f"{quoted(relation)} is not a relation of OPB; use >=, = or <=")
        bound = self.document.integer(number, re.sub(r"^([-+])\s+", r"\1", side.strip()))
        literals, coefficients = self.terms(number, left)
        low, high = None if relation == "<=" else bound, None if relation == ">=" else bound
        try:
            return linear.row(literals, coefficients, low, high)
        except InputError as error:
            raise self.document.error(number, str(error)) from None

    def terms(self, number: int, text: str) -> tuple[list[int], list[int]]:
        """The literals of a sum and their coefficients."""
        words = text.split()
        if len(words) % 2 == 0 and all(word in self.literals or _LITERAL.fullmatch(word) for word in words[1::2]):
            try:
                coefficients = self.document.integers(number, " ".join(words[::2]))
            except InputError:
                pass
            else:
                return [self.literals.get(word) or self.literal(word) for word in words[1::2]], coefficients
        return self.typed_terms(number, text)

    def typed_terms(self, number: int, text: str) -> tuple[list[int], list[int]]:
        """The same for a sum with products, or as people type it, such as `x1 + 2*x2 - 3x4`."""
        terms: list[list[int]] = []
        coefficients: list[int] = []
        sign, size, is_open, may_multiply = 1, None, False, False
        for token in _TOKEN.finditer(text):
            digits, word, operator, times = token.groups()
            if word and size is None and linear.looks_like_arithmetic(word):
                raise self.document.error(number, linear.not_a_name(word), final=True)
            if word and terms and not is_open:
                if not may_multiply:
                    cause = f"nothing stands before {quoted(word)}; write + for a sum, or * for a product"
                    raise self.document.error(number, cause)
                terms[-1].append(self.literal(word))
            elif word:
                terms.append([self.literal(word)])
                coefficients.append(sign * (1 if size is None else size))
                sign, size, is_open, may_multiply = 1, None, False, size is not None
            elif size is None and digits:
                size, is_open = self.document.integer(number, digits), True
            elif size is None and operator:
                sign, is_open = -sign if operator == "-" else sign, True
            elif times and (size is not None or (terms and not is_open)):
                may_multiply = True
            else:
                raise self.document.error(number, _out_of_place(token[0]))
        if is_open and not (size == 0 and not terms):
            raise self.document.error(number, "the last term has no variable; move constants to the right-hand side")
        return [factors[0] if len(factors) == 1 else self.product(factors) for factors in terms], coefficients

    def take_objective(self, number: int, text: str, maximise: bool) -> None:
        """Unlike a constraint, it may have constants and decimals."""
        if self.costs is not None:
            self.fault = str(self.document.error(number, "this is a second objective; keep one"))
        costs: list[tuple[list[int], Cost]] = []
        sign, is_open = 1, True
        for token in _COST_TOKEN.finditer(text):
            size, word, operator, times = token.groups()
            if operator:
                sign, is_open = -sign if operator == "-" else sign, True
            elif size or word:
                if word and is_open and linear.looks_like_arithmetic(word):
                    raise self.document.error(number, linear.not_a_name(word), final=True)
                if size or is_open:
                    costs.append(([], sign * self.cost(number, size or "1")))
                costs[-1][0].extend([self.literal(word)] if word else [])
                sign, is_open = 1, False
            elif is_open or not times:
                raise self.document.error(number, _out_of_place(token[0]))
        self.costs, self.maximise = costs, maximise
        self.warnings += [OBJECTIVE_IGNORED] * any(cost for factors, cost in costs if factors)

    def cost(self, number: int, word: str) -> Cost:
        return self.document.integer(number, word) if word.isdecimal() else self.document.decimal(number, word)

    def objective(self, names: list[str]) -> Objective | None:
        if self.costs is None:
            return None
        table = self.final_literals(names)
        products = (([table[x] for x in factors], cost) for factors, cost in self.costs)
        return of_products(products, self.maximise)._replace(fault=self.fault)

    def product(self, factors: list[int]) -> int:
        return self.products.setdefault(tuple(sorted(factors)), _PRODUCTS + len(self.products))

    def check_names(self) -> None:
        doubtful = list(filter(linear.looks_like_arithmetic, self.names))
        for name in doubtful:
            if re.split("[/^]", name)[0] in self.literals:
                raise self.document.error(self.document.line_of(name), linear.not_a_name(name), final=True)
        self.warnings += [f"{quoted(name)} and its like were read as names, not as arithmetic" for name in doubtful[:1]]

    def literal(self, word: str) -> int:
        name = word.removeprefix("~")
        if name not in self.literals:
            self.names.append(name)
            self.literals[name] = len(self.names)
        self.literals[word] = self.literals[name] if word == name else -self.literals[name]
        return self.literals[word]

    def compare_with_header(self, found: int) -> None:
        if not found and not self.declared and not self.names:
            raise self.document.error(1, "there is no constraint here; write each as `+1 x1 +1 x2 = 1 ;`")
        declared = self.declared.get("constraint", found)
        self.warnings += self.document.compare_count(self.document.last_line(), "constraint", declared, found)

    def ordered_names(self) -> list[str]:
        """All variables, those that only the header declares included. Names like x1 go in order of their numbers."""
        declared = self.declared.get("variable", len(self.names))
        numbered = [(match[1], int(match[2])) for match in map(_NUMBERED.fullmatch, self.names) if match]
        prefixes = {prefix for prefix, _ in numbered}
        names, culprit = self.names, self.names[min(declared, len(self.names) - 1)] if self.names else ""
        if len(numbered) == len(names) and len(prefixes) <= 1:
            prefix, numbers = min(prefixes, default="x"), sorted(number for _, number in numbered)
            if not numbers or (numbers[0] >= 1 and numbers[-1] <= declared):
                return [f"{prefix}{number}" for number in range(1, declared + 1)]
            names = [f"{prefix}{number}" for number in numbers]
            culprit = names[0 if numbers[0] == 0 else -1]
        if len(names) != declared:
            raise self.document.error(
                self.document.line_of(culprit) or self.document.line_of(f"~{culprit}"),
                f"the header declares {counted(declared, 'variable')}, but the file uses {len(names):,}, and not all "
                f"are among x1 to x{declared} (see {quoted(culprit)}); correct the names or the header",
            )
        if len(prefixes) > 1:
            self.warnings.append("some names begin with x and others with X; x1 and X1 are different variables")
        return names

    def final_literals(self, names: list[str]) -> dict[int, int]:
        position = {name: x for x, name in enumerate(names, 1)}
        table = {x: position[name] for x, name in enumerate(self.names, 1)}
        return table | {-x: -y for x, y in table.items()}

    def renumber(self, constraints: list[Constraint], names: list[str], gates: Gates) -> None:
        table = self.final_literals(names)
        for factors, x in self.products.items():
            table[x] = gates.product(map(table.__getitem__, factors))
            table[-x] = -table[x]
        for i, (literals, low, high, weights) in enumerate(constraints):
            constraints[i] = Constraint(tuple(map(table.__getitem__, literals)), low, high, weights)


def _out_of_place(token: str) -> str:
    return f"{quoted(token)} is out of place; write each term as an integer and a variable: `+2 x1`"
