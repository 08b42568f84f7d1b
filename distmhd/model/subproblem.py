"""The subproblem (phi1, phi2, s1, s2, V, P) that every method and every task works on."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from distmhd.model.constraint import Constraint
from distmhd.model.polynomial import ONE, Polynomial, monomial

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
