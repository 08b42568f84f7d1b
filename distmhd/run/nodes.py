"""Sick nodes. One that fails every task always has a free core, so left alone it would get each try of a task."""

from collections import defaultdict
from collections.abc import Collection

from distmhd.run.executor import Attempt, Status

_SICK = 3
"""A node is given up once so many different tasks have failed on it, with no success in between."""
_TELLING = (Status.FAILED, Status.LOST, Status.UNFIT)


class Health:
    """Nodes go by their ids. That of a lost worker is not known, so a task's further tries are placed."""

    def __init__(self) -> None:
        self.sick: set[str] = set()
        self._failed_on: defaultdict[str, set[int]] = defaultdict(set)
        self._tried: dict[int, list[str | None]] = {}
        self._turn = 0

    def place(self, ticket: int, nodes: Collection[str]) -> str | None:
        """Where to try a task again: where it has failed least often. None for its first try."""
        if ticket not in self._tried or not (healthy := sorted(set(nodes) - self.sick)):
            return None
        self._turn += 1
        turned = healthy[self._turn % len(healthy) :] + healthy[: self._turn % len(healthy)]
        return min(turned, key=self._tried[ticket].count)

    def judged(self, attempt: Attempt, node: str | None, nodes: Collection[str], name: str) -> Attempt:
        """The attempt as the scheduler is to take it. The last healthy node is never given up."""
        if attempt.status not in _TELLING:
            self._tried.pop(attempt.ticket, None)
            if attempt.status is Status.DONE:
                self._failed_on.pop(node or "", None)
            return attempt
        is_first_there = node not in self._tried.setdefault(attempt.ticket, [])
        self._tried[attempt.ticket].append(node)
        if node is None or not set(nodes) - self.sick - {node}:
            return attempt
        self._failed_on[node].add(attempt.ticket)
        if node not in self.sick and (attempt.status is Status.UNFIT or len(self._failed_on[node]) >= _SICK):
            self.sick.add(node)
            cause = attempt.data.decode(errors="replace")
            attempt = attempt._replace(warning=f"the node {name} gets no more tasks, since they fail there: {cause}")
        is_to_blame = node in self.sick or (is_first_there and len(self._failed_on[node]) > 1)
        return attempt._replace(status=Status.MISPLACED) if is_to_blame else attempt
