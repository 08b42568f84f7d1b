"""What the functions return. Stored pickles name these classes here."""

from distmhd.results.counts import Count, Distribution, Forecast
from distmhd.results.picks import Decision, DiverseSet, FarthestPair

__all__ = ["Count", "Decision", "Distribution", "DiverseSet", "FarthestPair", "Forecast"]
