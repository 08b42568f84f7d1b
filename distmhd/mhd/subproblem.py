"""The subproblem (phi1, phi2, s1, s2, V, P) that every method and every task works on."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from distmhd.formula import Constraint, Formula
from distmhd.polynomial import ONE, Polynomial, monomial

PairWeights = tuple[tuple[Polynomial, Polynomial], tuple[Polynomial, Polynomial]]
"""`p[x][i][j]`: the factor that a variable gives when it is i on the first side and j on the second."""


@dataclass(frozen=True)
class Subproblem:
    """Two formulas of one structure, a partial assignment for each, and the polynomials P.

    Its value is `p_main` times the sum, over the solutions a of phi1 that agree with s1 and b of phi2 that agree
    with s2, of the product of `p[x][a(x)][b(x)]` over x in V. V is the keys of `p`, and it holds every variable
    of the formulas and of the assignments. The paper's constants in a clause show here in its bounds.
    """

    phi1: tuple[Constraint, ...]
    phi2: tuple[Constraint, ...]
    s1: Mapping[int, int]
    s2: Mapping[int, int]
    p_main: Polynomial
    p: Mapping[int, PairWeights]

    @property
    def V(self) -> Collection[int]:
        """The variables left."""
        return self.p.keys()

    @property
    def has_equal_sides(self) -> bool:
        """Whether both sides have the same solutions by the same constraints."""
        return self.s1 == self.s2 and self.phi1 == self.phi2


def distance_weights(distance: int) -> PairWeights:
    """The weights of a variable that adds `distance` where the two sides differ on it."""
    differ = monomial(distance)
    return ((ONE, differ), (differ, ONE))


def root(formula: Formula, measured: Collection[int] | None = None) -> Subproblem:
    """The subproblem whose value is the HD-polynomial, with distance on the `measured` variables (default: all)."""
    counted = range(1, formula.variables + 1) if measured is None else frozenset(measured)
    weights = distance_weights(0), distance_weights(1)
    p = {x: weights[x in counted] for x in range(1, formula.variables + formula.helpers + 1)}
    return Subproblem(formula.constraints, formula.constraints, {}, {}, ONE, p)
