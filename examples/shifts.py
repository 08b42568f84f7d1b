"""Writes a fortnight's roster for six nurses as an LP file: `python examples/shifts.py shifts.lp`. It needs PuLP."""

import random
import sys

import pulp

NURSES, DAYS, SHIFTS = "abcdef", range(14), ("early", "late")

rng = random.Random(1)
model = pulp.LpProblem("shifts", pulp.LpMinimize)
works = {(n, d, s): pulp.LpVariable(f"{n}_{d}_{s}", cat="Binary") for n in NURSES for d in DAYS for s in SHIFTS}

# Each nurse dislikes each shift by 10 to 19 points.
model += pulp.lpSum(rng.randint(10, 19) * x for x in works.values())
for d in DAYS:
    for s in SHIFTS:
        model += pulp.lpSum(works[n, d, s] for n in NURSES) == 1
for n in NURSES:
    for d in DAYS:
        model += works[n, d, "early"] + works[n, d, "late"] <= 1
    for d in DAYS[1:]:
        model += works[n, d - 1, "late"] + works[n, d, "early"] <= 1
    for week in (DAYS[:7], DAYS[7:]):
        model += pulp.lpSum(works[n, d, s] for d in week for s in SHIFTS) <= 3

model.writeLP(sys.argv[1])
