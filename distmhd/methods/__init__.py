"""A module for each way to the polynomial, the table that lists them, and the work that sums their tasks."""
