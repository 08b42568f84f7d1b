"""The lists of variables that `--over` and `--project` take."""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from distmhd.base import quoted
from distmhd.errors import InputError

_RANGE = re.compile(r"(\D*?)([0-9]{1,18})\s*-\s*\1?([0-9]{1,18})")


def select(
    variables: int, known: Sequence[str], aliases: Mapping[int, str], over: str | Iterable[int | str], flag: str
) -> frozenset[int]:
    names = _Names(variables, known, aliases, flag)
    if isinstance(over, str):
        if not over.strip(", "):
            raise InputError(f"{names.flag}: the list is empty; give variables such as 1,2,5-9, or names")
        return frozenset(x for entry in names.entries(over) for x in names.variables(entry))
    if not isinstance(over, Iterable):
        raise InputError(f"{names.flag}: {quoted(over)} is not a list; give a list of numbers or names")
    return frozenset(x for entry in over for x in names.variables(_text(entry, names)))


def _text(entry: Any, names: "_Names") -> str:
    if isinstance(entry, str) or (isinstance(entry, tuple) and str(entry) in names.numbers):
        return str(entry)
    if isinstance(entry, bool) or not hasattr(entry, "__index__") or abs(operator.index(entry)) > 10**18:
        raise InputError(f"{names.flag}: {quoted(entry)} is not a variable; give numbers or names")
    return str(operator.index(entry))


class _Names:
    def __init__(self, variables: int, names: Sequence[str], aliases: Mapping[int, str], flag: str) -> None:
        self.flag = flag
        self.numbers = {name: x for x, name in enumerate(names, 1)}
        self.numbers |= {name: x for x, name in aliases.items() if not re.fullmatch(r"[\d\s,-]*", name)}
        self._variables, self._names = variables, list(self.numbers)
        # Where names are numbers, a number always means a name, as it does in a solution.
        self.by_position = not any(map(str.isdecimal, self.numbers))

    def entries(self, text: str) -> Iterator[str]:
        """The text cut at commas, except at those within a name. The longest name wins."""
        parts = text.split(",")
        longest = 1 + max((name.count(",") for name in self.numbers), default=0)
        start = 0
        while start < len(parts):
            ends = range(min(start + longest, len(parts)), start, -1)
            end = next((end for end in ends if ",".join(parts[start:end]).strip() in self.numbers), None)
            if end is None:
                end = start + 1
                if longest > 1 and not re.fullmatch(r"[\d\s-]*", parts[start]):
                    raise self._unknown(",".join(parts[start : start + longest]).strip())
            if entry := ",".join(parts[start:end]).strip():
                yield entry
            start = end

    def variables(self, entry: str) -> Iterable[int]:
        """The variables of a name, a number or a range such as 5-9 or x5-x9."""
        match = None if entry in self.numbers else _RANGE.fullmatch(entry)
        if match is None:
            return [self._variable(entry)]
        prefix, first, last = match[1], int(match[2]), int(match[3])
        if first > last:
            raise InputError(f"{self.flag}: the range {quoted(entry)} runs backwards; put its lower end first")
        self._variable(f"{prefix}{last}")
        return [self._variable(f"{prefix}{number}") for number in range(first, last + 1)]

    def _variable(self, entry: str) -> int:
        if entry in self.numbers:
            return self.numbers[entry]
        if self.by_position and re.fullmatch("[0-9]{1,18}", entry) and 1 <= int(entry) <= self._variables:
            return int(entry)
        raise self._unknown(entry)

    def _unknown(self, entry: str) -> InputError:
        choices = [f"numbers from 1 to {self._variables}"] if self.by_position else []
        if self._names:
            from difflib import get_close_matches

            close = get_close_matches(entry[:100], self._names[:5000], 1) or self._names
            choices.append(f"names such as {quoted(close[0])}")
        return InputError(f"{self.flag}: there is no variable {quoted(entry)}; give {', or '.join(choices)}")
