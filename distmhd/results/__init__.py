"""What the functions return. Stored pickles name these classes here."""

from distmhd.results.counts import Count, DistanceCounts, Distribution, Forecast
from distmhd.results.estimates import Estimate
from distmhd.results.picks import Decision, DiverseSet, FarthestPair, Sample

__all__ = [
    "Count",
    "Decision",
    "DistanceCounts",
    "Distribution",
    "DiverseSet",
    "Estimate",
    "FarthestPair",
    "Forecast",
    "Sample",
]
