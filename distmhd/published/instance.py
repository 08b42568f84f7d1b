"""A formula that a search changes and restores, with what it needs to rebuild a solution of the original."""

from collections.abc import Iterable, Iterator

from distmhd.published.clauses import Clause, exactly

Mark = tuple[int, int]


class Instance:
    """Clauses under keys, indexed by variable. Backtracking undoes changes, so a deep search copies nothing."""

    def __init__(self, clauses: Iterable[Clause]) -> None:
        self.clauses: dict[int, Clause] = {}
        self.occurs: dict[int, set[int]] = {}
        """The keys of the clauses of each variable that is still in one."""
        self.changed: list[int] = []
        """The keys of the clauses that the simplification rules have yet to look at."""
        self.definitions: list[tuple[int, tuple[int, ...]]] = []
        """Each eliminated literal, and the literals of which one is true exactly when it is."""
        self._history: list[tuple[int, Clause | None]] = []
        for clause in clauses:
            self.add(clause)

    def degree(self, literal: int) -> int:
        """The number of clauses that hold the literal or its negation."""
        return len(self.occurs.get(abs(literal), ()))

    def around(self, literal: int) -> list[Clause]:
        """The clauses that hold the literal or its negation."""
        return [self.clauses[key] for key in sorted(self.occurs.get(abs(literal), ()))]

    def with_j(self, j: int) -> Iterator[Clause]:
        return (clause for clause in self.clauses.values() if clause.j == j)

    def add(self, clause: Clause) -> None:
        self.replace(len(self._history), clause)

    def drop(self, key: int) -> None:
        self.replace(key, None)

    def replace(self, key: int, clause: Clause | None) -> None:
        self._history.append((key, self.clauses.get(key)))
        for x in self._store(key, clause):
            if self.degree(x) == 1:  # Some rules act on a variable that has just become a singleton.
                self.changed.extend(self.occurs[x])
        if clause is not None:
            self.changed.append(key)

    def falsify(self, literals: Iterable[int]) -> None:
        """Set the literals to 0, and take the constants out of every clause."""
        zeros = set(literals)
        self.definitions.extend((literal, ()) for literal in zeros)
        for key in {key for literal in zeros for key in self.occurs.get(abs(literal), ())}:
            j, old = self.clauses[key]
            ones = sum(-literal in zeros for literal in old)
            self.replace(key, Clause(j - ones, tuple(a for a in old if a not in zeros and -a not in zeros)))

    def link(self, literal: int, survivor: int) -> None:
        """Replace `literal` by `survivor`, which has the same value."""
        self.substitute(literal, (survivor,), (-survivor,))

    def substitute(self, literal: int, positive: tuple[int, ...], negative: tuple[int, ...]) -> None:
        """Replace `literal` by the literals `positive`, whose sum it is, and its negation by `negative`."""
        self.definitions.append((literal, positive))
        images = {literal: positive, -literal: negative}
        for key in list(self.occurs.get(abs(literal), ())):
            j, old = self.clauses[key]
            self.replace(key, exactly(j, *(b for a in old for b in images.get(a, (a,)))))

    def mark(self) -> Mark:
        return len(self._history), len(self.definitions)

    def undo(self, mark: Mark) -> None:
        """Go back to the moment of `mark`."""
        while len(self._history) > mark[0]:
            self._store(*self._history.pop())
        del self.definitions[mark[1] :]

    def solution(self) -> frozenset[int]:
        """The true variables, once no clause is left. A variable that was never eliminated is free, and gets 0."""
        ones: set[int] = set()
        for literal, sources in reversed(self.definitions):
            value = any((abs(source) in ones) == (source > 0) for source in sources)
            if value == (literal > 0):
                ones.add(abs(literal))
        return frozenset(ones)

    def _store(self, key: int, clause: Clause | None) -> set[int]:
        """Put a clause under a key and keep the index right. Returns the variables that left."""
        before = self.clauses[key].variables if key in self.clauses else set()
        after = set() if clause is None else clause.variables
        if clause is None:
            del self.clauses[key]
        else:
            self.clauses[key] = clause
        for x in after - before:
            self.occurs.setdefault(x, set()).add(key)
        left = before - after
        for x in left:
            self.occurs[x].remove(key)
            if not self.occurs[x]:
                del self.occurs[x]
        return left
