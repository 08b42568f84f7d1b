"""Near-optimal solutions: from an objective and a gap to a formula with one more constraint."""
