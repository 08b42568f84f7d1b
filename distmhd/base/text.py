"""Users' words in messages and reports, where they must stay text."""


def printable(text: str) -> str:
    """`text` with control characters escaped, so that it cannot drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, escaped and cut short."""
    text = "a huge number" if isinstance(value, int) and value.bit_length() > 200 else str(value)
    return f"'{printable(text[:40])}{'...' if len(text) > 40 else ''}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
