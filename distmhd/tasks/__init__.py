"""What the methods share: tasks, the ways to cut them, and polynomials as residues."""
