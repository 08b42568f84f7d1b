"""How far apart are the solutions of an exact constraint problem?

Each name is imported on first use, so that a command or a worker loads only what it needs.
"""

from distmhd.base.version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from distmhd.api.counting import count, plan, solve
    from distmhd.api.finding import decide, diverse, farthest
    from distmhd.api.submitting import Job, submit
    from distmhd.errors import DistmhdError, InputError, OutOfTimeError, RunError
    from distmhd.formula import Formula, read
    from distmhd.model.constraint import Constraint
    from distmhd.results import Count, Decision, Distribution, DiverseSet, FarthestPair, Forecast

__version__ = VERSION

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
    "api.counting": ("count", "plan", "solve"),
    "api.finding": ("decide", "diverse", "farthest"),
    "api.submitting": ("Job", "submit"),
    "errors": ("DistmhdError", "InputError", "OutOfTimeError", "RunError"),
    "formula": ("Formula", "read"),
    "model.constraint": ("Constraint",),
    "results": ("Count", "Decision", "Distribution", "DiverseSet", "FarthestPair", "Forecast"),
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
