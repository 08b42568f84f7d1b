"""Prints exact cover problems in the DLX format, and a product line as DIMACS.

python examples/generate.py dominoes 8 > examples/dominoes.dlx
python examples/generate.py queens 8 > examples/queens.dlx
python examples/generate.py bicycles > examples/bicycles.cnf
"""

import argparse
from collections.abc import Iterator
from itertools import combinations, product
from string import ascii_lowercase


def square(file: int, rank: int) -> str:
    return f"{ascii_lowercase[file]}{rank + 1}"


def dominoes(size: int) -> Iterator[str]:
    board = [(file, rank) for rank, file in product(range(size), repeat=2)]
    yield f"| Tile the {size} x {size} board with dominoes. The items are the squares, and each option is one domino."
    yield " ".join(square(*place) for place in board)
    for file, rank in board:
        for other in ((file + 1, rank), (file, rank + 1)):
            if max(other) < size:
                yield f"{square(file, rank)} {square(*other)}"


def queens(size: int) -> Iterator[str]:
    lines = [*ascii_lowercase[:size], *(f"rank{rank + 1}" for rank in range(size))]
    diagonals = [f"{way}{number}" for way in ("up", "down") for number in range(1, 2 * size)]
    yield f"| Place {size} queens: exactly one on each file and rank, and at most one on each diagonal."
    yield " ".join([*lines, "|", *diagonals])
    for file, rank in product(range(size), repeat=2):
        yield f"{ascii_lowercase[file]} rank{rank + 1} up{file - rank + size} down{file + rank + 1}"


# Each feature's children: "all" must be there, "any" may, "one" of them is, and "some" means at least one.
BICYCLE = {
    "Bicycle": "all Frame Wheels Brakes Gears Handlebar; any Motor Lights Carrying Comfort Lock",
    "Frame": "one Steel Aluminium Carbon Titanium; any Folding StepThrough Suspension",
    "Suspension": "some Fork RearShock Seatpost",
    "Wheels": "one Small Road Gravel Fat; any Tubeless Mudguards",
    "Brakes": "one Rim Coaster Disc",
    "Disc": "one Cable Hydraulic",
    "Gears": "one SingleSpeed Hub Derailleur; any Belt ElectronicShifting",
    "Handlebar": "one Drop Flat Swept; any Bell Mirror",
    "Motor": "all Drive Battery Controller Charger Harness Sensor Display; any Throttle WalkAssist Tracker App",
    "Drive": "one Front Middle Rear",
    "Battery": "one Compact Standard Touring; any Removable SecondBattery",
    "Display": "one Leds Screen",
    "Lights": "all Headlight Taillight; one Dynamo Rechargeable Wired",
    "Carrying": "some RearRack Basket Panniers ChildSeat Trailer",
    "Comfort": "some GelSaddle Kickstand ChainGuard",
    "Lock": "one RingLock ChainLock",
}
REQUIRES = "Motor Hydraulic, Motor Wired, Wired Motor, Panniers RearRack, ChildSeat RearRack, Folding Small, App Screen"
EXCLUDES = "Belt Derailleur, Coaster Derailleur, Carbon Carrying, Drop Comfort, Fat Rim, Hub Rear, Drop Throttle"


def bicycles(_: int) -> Iterator[str]:
    number, clauses = {"Bicycle": 1}, [[1]]
    for name, groups in BICYCLE.items():
        for kind, *names in map(str.split, groups.split(";")):
            parent, children = number[name], [number.setdefault(child, len(number) + 1) for child in names]
            clauses += [[-child, parent] for child in children]
            clauses += [[-parent, child] for child in children if kind == "all"]
            clauses += [[-parent, *children]] if kind in ("one", "some") else []
            clauses += [[-a, -b] for a, b in combinations(children, 2) if kind == "one"]
    for rules, sign in ((REQUIRES, 1), (EXCLUDES, -1)):
        clauses += [[-number[a], sign * number[b]] for a, b in map(str.split, rules.split(","))]
    yield from ("c The feature model of an invented line of bicycles.", "c t mc")
    yield from (f"c {x} {name}" for name, x in number.items())
    yield f"p cnf {len(number)} {len(clauses)}"
    yield from (" ".join(map(str, [*clause, 0])) for clause in clauses)


if __name__ == "__main__":
    puzzles = {"dominoes": dominoes, "queens": queens, "bicycles": bicycles}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("puzzle", choices=puzzles)
    parser.add_argument(
        "size", type=int, nargs="?", default=8, choices=range(1, 27), metavar="size", help="the board's side, up to 26"
    )
    args = parser.parse_args()
    print(*puzzles[args.puzzle](args.size), sep="\n")
