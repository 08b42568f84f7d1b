"""The methods, and the choice among them."""

from collections.abc import Callable, Mapping
from math import inf
from typing import NamedTuple

from distmhd.methods import (
    bounding,
    counting,
    farthest,
    joining,
    listing,
    orbits,
    paper,
    path,
    products,
    samples,
    shared_options,
    tree,
    wide,
)
from distmhd.space import Space
from distmhd.tasks.task import Plan, Quote

NEGLIGIBLE_SECONDS = 0.01
"""Pricing another method costs about this much."""


class Method(NamedTuple):
    name: str
    """As reports give it."""
    plans: Mapping[str, type[Plan]]
    """By their names in task files."""
    price: Callable[[Space, float], Quote | None] = lambda space, rival: None
    """None if it does not apply. It may spend a share of the seconds of its rival, the cheapest quote so far."""


# Those that are quick to price come first, since their quotes limit what the others spend.
METHODS = (
    Method("bounding", {"bounding": bounding.Bounding}, bounding.price),
    Method("listing", {"listing": listing.Listing, "pairs": listing.Pairs}, listing.price),
    Method("shared options", {"shared options": shared_options.SharedOptions}, shared_options.price),
    Method("products", {"products": products.Products, "joining": joining.Joining}, products.price),
    Method("orbits", {"orbits": orbits.Orbits}, orbits.price),
    Method("tree", {"tree": tree.Tree}, tree.price),
    Method("path", {"path": path.Path}, path.price),
    Method("wide", {"wide": wide.Wide}, wide.price),
    Method("count", {"count": counting.Counting}),
    Method("estimate", {"anchors": samples.Anchors, "probes": samples.Probes}),
    Method("mhd", {"paper": paper.Paper}),
    Method("farthest", {"farthest": farthest.Farthest}),
)


def cheapest(space: Space) -> tuple[str, Quote]:
    """Price each method, and take the cheapest. Listing, bounding or the wide method always gives a quote."""
    space.survey(listing.COMPARING)
    quotes: dict[str, Quote] = {}
    for method in METHODS:
        rival = min((quote.seconds for quote in quotes.values()), default=inf)
        if rival > NEGLIGIBLE_SECONDS and (quote := method.price(space, rival)):
            quotes[method.name] = quote
    return min(quotes.items(), key=lambda item: item[1].seconds)
