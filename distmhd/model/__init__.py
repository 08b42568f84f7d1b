"""The mathematical objects: constraints, subproblems and polynomials, and the limits on their size."""

from distmhd.model.constraint import Constraint
from distmhd.model.polynomial import ONE, ZERO, Polynomial
from distmhd.model.subproblem import Subproblem, distance_weights
