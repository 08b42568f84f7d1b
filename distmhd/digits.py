"""Integers of any size to and from decimal text. Python's own conversion is quadratic, and refuses long numbers."""

# Below the least limit that Python can be given, which is 640 digits.
SHORT_BITS = 2000
SHORT_DIGITS = 600


def to_decimal(number: int) -> str:
    if number.bit_length() <= SHORT_BITS:
        return str(number)
    from flint import fmpz

    return str(fmpz(number))


def from_decimal(text: str) -> int:
    if len(text) <= SHORT_DIGITS:
        return int(text)
    from flint import fmpz

    return int(fmpz(text))
