"""The mathematical objects: constraints, subproblems and polynomials, and the limits on their size."""
