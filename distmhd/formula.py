"""The model: 0/1 variables under constraints `low <= true literals <= high`."""

import operator
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from distmhd import limits
from distmhd.errors import InputError

CLAUSES = ("exactly-one", "at-least-one")


class Constraint(NamedTuple):
    """`low <= total weight of the true literals <= high`.

    Literal `k` is variable k, counted from 1, and `-k` is its negation. A repeated literal counts each time.
    Weights are positive, and None means that each is 1.
    """

    literals: tuple[int, ...]
    low: int = 1
    high: int = 1
    weights: tuple[int, ...] | None = None

    def terms(self) -> Iterator[tuple[int, int]]:
        """Each literal with its weight."""
        return zip(self.literals, self.weights or (1,) * len(self.literals), strict=True)


@dataclass(frozen=True)
class Origin:
    """Where a formula came from, and what its user should be told about the way it was read."""

    name: str
    format: str
    reading: str
    warnings: tuple[str, ...] = ()
    hint_if_unsatisfiable: str | None = None


class Formula:
    """Constraints over variables 1 to `variables`.

    A plain list of literals is a clause: exactly one of them is true, or with `clauses="at-least-one"` at least one.
    A PySAT formula object may stand for the list of constraints.

    An encoding may add `helpers` further variables, numbered after these. The others determine them, and they are
    neither shown nor measured.
    """

    constraints: tuple[Constraint, ...]
    variables: int
    names: tuple[str, ...] | None
    helpers: int
    origin: Origin | None = None
    _descriptions: Sequence[str] | None = None

    def __init__(
        self,
        constraints: Iterable[Constraint | Iterable[int]],
        variables: int | None = None,
        *,
        names: Sequence[str] | None = None,
        helpers: int = 0,
        clauses: str = "exactly-one",
    ) -> None:
        check_clauses(clauses)
        declared = 0
        if hasattr(constraints, "nv"):
            from distmhd.formats.objects import from_pysat

            constraints, declared, self.origin = from_pysat(constraints, clauses)
        self.constraints = _checked_constraints(constraints, clauses)
        self.names = None if names is None else _checked_names(names)
        self.helpers = _size(helpers, "helpers")
        highest = max((max(map(abs, c.literals), default=0) for c in self.constraints), default=0)
        if variables is None:
            variables = max(highest - self.helpers, declared) if self.names is None else len(self.names)
        self.variables = _size(variables, "variables")
        if self.names is not None and len(self.names) != self.variables:
            raise InputError(f"there are {len(self.names)} names for {self.variables} variables; give one name to each")
        if highest > self.variables + self.helpers:
            place = next(i for i, c in enumerate(self.constraints, 1) if highest in map(abs, c.literals))
            raise InputError(
                f"constraint {place}: variable {highest} is past the formula's {self.variables} variables; "
                "correct the literal, or declare more variables"
            )

    @classmethod
    def _unchecked(
        cls,
        constraints: Iterable[Constraint],
        variables: int,
        origin: Origin,
        *,
        names: Sequence[str] | None = None,
        helpers: int = 0,
        descriptions: Sequence[str] | None = None,
    ) -> "Formula":
        """For readers, which have checked every value while they still knew its line."""
        formula = cls.__new__(cls)
        formula.constraints = tuple(constraints)
        formula.variables = variables
        formula.names = None if names is None else tuple(names)
        formula.helpers = helpers
        formula.origin = origin
        formula._descriptions = descriptions
        return formula

    @staticmethod
    def from_matrix(matrix: Any, *, transpose: bool = False, names: Sequence[str] | None = None) -> "Formula":
        """Exact cover by the rows of a 0/1 matrix: lists, a NumPy array or a SciPy sparse matrix.

        Each row is an option and each column an item; `transpose` swaps the two. `names` names the options.
        """
        from distmhd.formats.objects import from_matrix

        return from_matrix(matrix, transpose, None if names is None else _checked_names(names))

    @staticmethod
    def from_options(
        options: Iterable[Iterable[Hashable]] | Mapping[Any, Iterable[Hashable]],
        *,
        primary: Iterable[Hashable] | None = None,
        secondary: Iterable[Hashable] = (),
    ) -> "Formula":
        """Exact cover by `options`, each a collection of items. The keys of a dict name its options.

        A solution covers each primary item exactly once and each secondary item at most once. By default, every item
        that is not secondary is primary.
        """
        from distmhd.formats.objects import from_options

        if isinstance(options, Mapping):
            return from_options(options.values(), _checked_names(options), primary, secondary)
        return from_options(options, None, primary, secondary)

    def __repr__(self) -> str:
        source = "" if self.origin is None else f", from {self.origin.name}"
        sizes = counted(self.variables, "variable"), counted(len(self.constraints), "constraint")
        literals = counted(sum(len(c.literals) for c in self.constraints), "literal")
        return f"<Formula: {', '.join(sizes)}, {literals}{source}>"

    def label(self, x: int) -> str | int:
        """Variable x as a solution shows it: its name, else its number from 1."""
        if not 1 <= x <= self.variables:
            raise InputError(f"there is no variable {x}: the variables are numbered 1 to {self.variables}")
        return x if self.names is None else self.names[x - 1]

    def describe(self, x: int) -> str:
        """Variable x for people, safe to print: its name, else its items if it is an option, else its number."""
        label = self.label(x)
        items = self._descriptions[x - 1] if self._descriptions and self.names is None else None
        return printable(items or str(label))

    def select(self, over: str | Iterable[int | str]) -> frozenset[int]:
        """The numbers of the variables in `over`: a text such as "1,2,5-9" or "ann,bob", or numbers and names."""
        from distmhd.formats.selection import select

        return select(self, over)


def clause(literals: tuple[int, ...], clauses: str) -> Constraint:
    """The constraint that a clause stands for, under one of the readings in CLAUSES."""
    return Constraint(literals, 1, 1 if clauses == "exactly-one" else max(len(literals), 1))


def check_clauses(clauses: str) -> None:
    if clauses not in CLAUSES:
        raise InputError(f"clauses cannot be read as {quoted(clauses)}; choose {' or '.join(CLAUSES)}")


def printable(text: str) -> str:
    """`text` with control characters escaped, so that it cannot drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, escaped and cut short."""
    text = "a huge number" if isinstance(value, int) and value.bit_length() > 200 else str(value)
    return f"'{printable(text[:40])}{'...' if len(text) > 40 else ''}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _checked_constraints(given: Iterable[Constraint | Iterable[int]], clauses: str) -> tuple[Constraint, ...]:
    if isinstance(given, str | bytes | Constraint) or not isinstance(given, Iterable):
        raise InputError("a formula is a list of clauses, such as [[1, 2, 3], [3, -4]]; for a file, use distmhd.read")
    constraints: list[Constraint] = []
    literals = 0
    for place, item in enumerate(given, 1):
        try:
            constraints.append(_checked(item) if isinstance(item, Constraint) else clause(_literals(item), clauses))
        except InputError as error:
            raise InputError(f"constraint {place}: {error}") from None
        literals += len(constraints[-1].literals)
        if literals > limits.MAX_LITERALS:
            raise InputError(limits.past_limit("literals", limits.MAX_LITERALS))
        if place > limits.MAX_CONSTRAINTS:
            raise InputError(limits.past_limit("constraints", limits.MAX_CONSTRAINTS))
    return tuple(constraints)


def _checked(constraint: Constraint) -> Constraint:
    literals = _literals(constraint.literals)
    low, high = _integer(constraint.low), _integer(constraint.high)
    if constraint.weights is None:
        return normalised(literals, None, low, high)
    weights = _integers(constraint.weights)
    if len(weights) != len(literals):
        raise InputError(f"it has {len(weights)} weights for {len(literals)} literals; give one weight to each")
    if max(map(abs, weights), default=0) > limits.MAX_WEIGHT:
        raise InputError(limits.HEAVY_WEIGHT)
    return normalised(literals, weights, low, high)


def normalised(literals: Sequence[int], weights: Sequence[int] | None, low: int, high: int) -> Constraint:
    """The same constraint with positive weights, None for unit weights, and bounds from -1 to one past their sum."""
    if weights is not None and min(weights, default=1) <= 0:
        shift = -sum(weight for weight in weights if weight < 0)  # -w x = w (not x) - w
        low, high = low + shift, high + shift
        literals = [x if weight > 0 else -x for x, weight in zip(literals, weights, strict=True) if weight]
        weights = [abs(weight) for weight in weights if weight]
    total = len(literals) if weights is None else sum(weights)
    low, high = max(-1, min(low, total + 1)), max(-1, min(high, total + 1))
    return Constraint(tuple(literals), low, high, None if weights is None or total == len(weights) else tuple(weights))


def _literals(given: Iterable[int]) -> tuple[int, ...]:
    literals = _integers(given)
    if 0 in literals:
        raise InputError("0 is not a literal; number the variables from 1, and leave out the 0 that ends a DIMACS line")
    if max(map(abs, literals), default=0) > limits.MAX_VARIABLES:
        raise InputError(limits.past_limit("variables", limits.MAX_VARIABLES))
    return literals


def _integers(given: Iterable[int]) -> tuple[int, ...]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{quoted(given)} is not a list of integers; write a formula as [[1, 2, 3], [3, -4]]")
    values = tuple(given)
    return values if set(map(type, values)) <= {int} else tuple(map(_integer, values))


def _integer(value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{quoted(value)} is a {type(value).__name__}; give an integer")
    try:
        return int(operator.index(value))
    except TypeError:
        raise InputError(f"{quoted(value)} is not an integer; give one") from None


def _size(value: int, what: str) -> int:
    try:
        size = _integer(value)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    if size < 0:
        raise InputError(f"the number of {what} is negative; give 0 or more")
    if size > limits.MAX_VARIABLES:
        raise InputError(limits.past_limit(what, limits.MAX_VARIABLES))
    return size


def _checked_names(given: Iterable[object]) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"names: {quoted(given)} is not a list; give a list with one name for each variable")
    names = tuple(map(str, given))
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"two variables are named {quoted(name)}; give each its own name")
        seen.add(name)
    return names
