"""How far apart are the solutions of an exact constraint problem?"""

from distmhd.errors import DistmhdError, InputError, RunError
from distmhd.formula import Constraint, Formula

__version__ = "0.1.0"

__all__ = ["Constraint", "DistmhdError", "Formula", "InputError", "RunError"]
