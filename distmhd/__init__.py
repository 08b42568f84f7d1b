"""How far apart are the solutions of an exact constraint problem?

Each name is imported on first use, so that a command or a worker loads only what it needs.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from distmhd.counting import count, plan, solve
    from distmhd.errors import DistmhdError, InputError, OutOfTimeError, RunError
    from distmhd.finding import decide, diverse, farthest
    from distmhd.formats import read
    from distmhd.formula import Constraint, Formula
    from distmhd.results import Count, Decision, Distribution, DiverseSet, FarthestPair, Forecast
    from distmhd.submission import Job, submit

__version__ = "0.1.0"

__all__ = [
    "Constraint",
    "Count",
    "Decision",
    "DistmhdError",
    "Distribution",
    "DiverseSet",
    "FarthestPair",
    "Forecast",
    "Formula",
    "InputError",
    "Job",
    "OutOfTimeError",
    "RunError",
    "count",
    "decide",
    "diverse",
    "farthest",
    "plan",
    "read",
    "solve",
    "submit",
]

_HOMES = {
    "counting": ("count", "plan", "solve"),
    "errors": ("DistmhdError", "InputError", "OutOfTimeError", "RunError"),
    "finding": ("decide", "diverse", "farthest"),
    "formats": ("read",),
    "formula": ("Constraint", "Formula"),
    "results": ("Count", "Decision", "Distribution", "DiverseSet", "FarthestPair", "Forecast"),
    "submission": ("Job", "submit"),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(__import__(f"distmhd.{module}", fromlist=[name]), name)
                return value
        raise AttributeError(f"module 'distmhd' has no attribute {name!r}")
