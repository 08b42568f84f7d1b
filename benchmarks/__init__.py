"""Benchmarks. Each generates its own seeded instances and checks every answer that it times."""
