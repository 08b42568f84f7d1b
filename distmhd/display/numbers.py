"""Numbers of any size, and times, rounded for people."""

import sys
from math import log10

from distmhd.run.progress import format_duration

EXACT_DIGITS = 15
_YEAR = 365.25 * 86400


def rounded(number: int, exact_digits: int = EXACT_DIGITS) -> str:
    """A count in full if it has at most `exact_digits` digits, else such as 1.234e+5678."""
    if number < 10**exact_digits:
        return f"{number:,}"
    exponent, fraction = divmod(log10(number), 1)
    mantissa, carry = f"{10**fraction:.3e}".split("e")
    return f"{mantissa}e+{int(exponent) + int(carry)}"


def duration(seconds: float) -> str:
    """A measured time, in the unit that suits it."""
    return f"{max(seconds, 0.01):.2f} s" if seconds < 10 else format_duration(seconds)


def estimate(seconds: float) -> str:
    """An expected time, in any unit up to years, with no more digits than an estimate can bear."""
    if seconds < 2 * _YEAR:
        return format_duration(seconds)
    years = float(f"{min(seconds, sys.float_info.max) / _YEAR:.2g}")
    return f"{years:,.0f} years" if years < 1e9 else f"{years:.0e} years"
