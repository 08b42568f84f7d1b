"""What the pass with whole polynomials costs."""

from math import log2

from distmhd.encoding import Encoding
from distmhd.kernels._native import Circuit
from distmhd.task import Joins

CALL_SECONDS = 2.5e-6
BIT_SECONDS = 3e-10
"""For each bit of a product and each doubling of its size."""


def products_cost(circuit: Circuit, joins: Joins, encoding: Encoding) -> tuple[float, int]:
    """Seconds and bytes. Both the degree and the coefficients of an entry grow with the variables below its node."""
    sizes = circuit.sizes()
    variables = len(sizes) - len(joins) // 2
    below = [1] * variables
    seconds = peak = 0.0
    for left, right, (states, ways) in zip(joins[::2], joins[1::2], sizes[variables:], strict=True):
        below.append(below[left] + below[right])
        bits = encoding.bits * encoding.digits * encoding.stride * (below[-1] / variables) ** 2 + 64 * below[-1]
        seconds += (ways * ways / 2 + 4) * (CALL_SECONDS + bits * log2(bits) * BIT_SECONDS)
        # A table, those of its children and cousins, and the transforms of one product.
        peak = max(peak, (2 * states * states + 16) * (bits / 8 + 100))
    return seconds, int(peak) + circuit.bytes
