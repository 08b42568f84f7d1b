"""Counts, sizes of memory and times, to and from text."""

import re
import sys
from fractions import Fraction
from math import log10

from distmhd.errors import InputError

EXACT_DIGITS = 15
YEAR = 365.25 * 86400
_UNITS = "KMGTP"
# Python's own conversion is quadratic, and refuses long numbers. The least limit that it can be given is 640 digits.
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


def rounded(number: int, exact_digits: int = EXACT_DIGITS) -> str:
    """A count in full if it has at most `exact_digits` digits, else such as 1.234e+5678."""
    if number < 10**exact_digits or not number:
        return f"{number:,}"
    exponent, fraction = divmod(log10(number), 1)
    mantissa, carry = f"{10**fraction:.3e}".split("e")
    return f"{mantissa}e+{int(exponent) + int(carry)}"


def format_cost(cost: int | Fraction) -> str:
    """In full if it is whole, and otherwise with twelve digits at most."""
    return f"{round(cost):,}" if cost.denominator == 1 or not -(10**12) < cost < 10**12 else f"{float(cost):,.12g}"


def parse_size(text: str) -> int:
    """The bytes in a size such as `500M`, `1.5G` or `8GiB`. Units are powers of 1,024, and a bare number is bytes."""
    match = re.fullmatch(r"(\d{0,24})(?:\.(\d{1,24}))? ?(?:([KMGTP])I?)?B?", text.strip().upper(), re.ASCII)
    if match:
        whole, fraction, unit = match.groups("")
        scale = 1 << 10 * (_UNITS.index(unit) + 1) if unit else 1
        size: int = int(whole + fraction or "0") * scale // 10 ** len(fraction)
        if size > 0:
            return size
    raise InputError(f"{text!r} is not a size of memory; write a positive one, such as 500M or 8G")


def format_size(size: int) -> str:
    """A size rounded for people, in a form that `parse_size` reads."""
    if size < 1024:
        return f"{size}B"
    power = min((size.bit_length() - 1) // 10, len(_UNITS))
    tenths = (size * 10 + 1024**power // 2) // 1024**power
    number = f"{tenths // 10}.{tenths % 10}" if tenths < 100 and tenths % 10 else str((tenths + 5) // 10)
    return number + _UNITS[power - 1]


def format_duration(seconds: float) -> str:
    """A time in the unit that suits it, with no more digits than an estimate can bear."""
    for unit, length, limit in (("s", 1, 100), ("min", 60, 100), ("h", 3600, 48), ("days", 86400, 730)):
        if seconds < length * limit:
            return f"{max(seconds / length, 1):.0f} {unit}"
    years = float(f"{min(seconds, sys.float_info.max) / YEAR:.2g}")
    return f"{years:,.0f} years" if years < 1e9 else f"{years:.0e} years"
