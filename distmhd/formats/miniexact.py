"""The two grammars of miniexact: `< primary > [ secondary ] option ; ...`, and a numeric one that looks like DIMACS."""

import re
from collections.abc import Hashable, Iterator

from distmhd.base import quoted
from distmhd.formats import dlx
from distmhd.formats.cover import Cover
from distmhd.formats.document import Document, Parsed

_TOKEN = re.compile(r"[<>\[\];:]|[^\s<>\[\];:]+")

Token = tuple[int, str]


def read(document: Document) -> Parsed:
    first = next(document.lines(), (1, " "))[1]
    return (_bracketed if first[0] == "<" else _numeric)(document).formula("miniexact")


def _bracketed(document: Document) -> Cover:
    cover = Cover(document)
    tokens = ((number, match[0]) for number, line in document.lines() for match in _TOKEN.finditer(line))
    number, _ = next(tokens)
    for word in _words(document, number, tokens, ">"):
        match = re.fullmatch(r"([^:;]+)(?::(\d+)(?:;(\d+))?)?", word)
        if match is None:
            raise document.error(number, f"{quoted(word)} is not an item; write `name`, `name:2` or `name:2;3`")
        cover.add_items(number, [match[1]])
        if match[2]:
            cover.set_multiplicity(number, match[1], match[2], match[3] or match[2])
    for number, token in tokens:
        if token == "[" and not cover.options:
            cover.add_items(number, _words(document, number, tokens, "]"), secondary=True)
        elif token != ";":
            dlx.add_option(cover, number, _words(document, number, tokens, ";", [token]))
    return cover


def _words(
    document: Document, number: int, tokens: Iterator[Token], end: str, start: list[str] | None = None
) -> list[str]:
    """The words up to the token `end`, where `:` and `;` tie their neighbours into one word."""
    parts = start or []
    for _, token in tokens:
        if token == end:
            return re.sub(r" ?([:;]) ?", r"\1", " ".join(parts)).split()
        if token in "<>[]":
            break
        parts.append(token)
        document.check_size(number, literals=len(parts) // 3)
    raise document.error(number, f"no `{end}` closes what begins here: the file is cut short, or it is missing")


def _numeric(document: Document) -> Cover:
    lines = ((number, line) for number, line in document.lines() if line[0] not in "cC")
    number, header = next(lines, (1, ""))
    match = re.fullmatch(r"p\s+xcc?\s+(\d+\s+\d+)", header, re.IGNORECASE)
    if match is None:
        raise document.error(number, "expected `< ITEMS >` or `p xcc PRIMARY SECONDARY`; begin with one of them")
    primary, secondary = document.integers(number, match[1])
    document.check_size(number, constraints=primary + secondary)
    cover = Cover(document)
    cover.add_items(number, range(1, primary + 1))
    cover.add_items(number, range(primary + 1, primary + secondary + 1), secondary=True)
    items: list[int] = []
    colours: dict[Hashable, str] = {}
    for number, line in lines:
        for value in document.integers(number, line):
            if value > 0:
                items.append(value)
            elif value == 0:
                description = " ".join(f"{item}:{colours[item]}" if item in colours else str(item) for item in items)
                cover.add_option(number, items, description, colours)
                items, colours = [], {}
            elif items and items[-1] not in colours:
                colours[items[-1]] = str(-value)
            else:
                raise document.error(number, f"colour {quoted(value)} follows no item; put it after a secondary item")
    if items:
        raise document.error(number, "the last option has no closing 0: the file is cut short, or the 0 is missing")
    return cover
