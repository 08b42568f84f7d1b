"""Numbers of any size, and times, rounded for people."""

from math import isfinite, log10

from distmhd.run.progress import format_duration

EXACT_DIGITS = 15


def rounded(number: int, exact_digits: int = EXACT_DIGITS) -> str:
    """A count in full if it has at most `exact_digits` digits, else such as 1.234e+5678."""
    if number < 10**exact_digits:
        return f"{number:,}"
    exponent, fraction = divmod(log10(number), 1)
    mantissa, carry = f"{10**fraction:.3e}".split("e")
    return f"{mantissa}e+{int(exponent) + int(carry)}"


def duration(seconds: float) -> str:
    """A time in the unit that suits it, from hundredths of a second to years."""
    if not isfinite(seconds):
        return "more than 1e+300 years"
    return f"{max(seconds, 0.01):.2f} s" if seconds < 10 else format_duration(seconds)
