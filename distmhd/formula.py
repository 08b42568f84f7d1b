"""The model: 0/1 variables under constraints `low <= true literals <= high`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple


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
    """Constraints over variables 1 to `variables`. A plain list of literals is an exactly-one clause.

    An encoding may add `helpers` further variables, numbered after these. The others determine them, and they are
    neither shown nor measured.
    """

    def __init__(
        self,
        constraints: Iterable[Constraint | Sequence[int]],
        variables: int | None = None,
        *,
        names: Sequence[str] | None = None,
        helpers: int = 0,
    ) -> None:
        self.constraints = tuple(c if isinstance(c, Constraint) else Constraint(tuple(c)) for c in constraints)
        if variables is None:
            variables = max((abs(literal) for c in self.constraints for literal in c.literals), default=0)
        self.variables = variables
        self.names = None if names is None else tuple(names)
        self.helpers = helpers
        self.origin: Origin | None = None

    def label(self, x: int) -> str | int:
        """Variable x as a solution shows it: its name, else its number from 1."""
        return x if self.names is None else self.names[x - 1]

    def describe(self, x: int) -> str:
        """Variable x for people."""
        return str(self.label(x))

    def select(self, over: str | Iterable[int | str]) -> frozenset[int]:
        """The variables that `over` lists."""
        return frozenset(map(int, over.split(",") if isinstance(over, str) else over))
