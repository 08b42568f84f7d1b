"""How far apart are the solutions of an exact constraint problem?"""

from distmhd.counting import count, plan, solve
from distmhd.errors import DistmhdError, InputError, RunError
from distmhd.formats import read
from distmhd.formula import Constraint, Formula

__version__ = "0.1.0"

__all__ = ["Constraint", "DistmhdError", "Formula", "InputError", "RunError", "count", "plan", "read", "solve"]
