"""Prints exact cover problems in the DLX format.

python examples/generate.py dominoes 8 > examples/dominoes.dlx
python examples/generate.py queens 8 > examples/queens.dlx
"""

import argparse
from collections.abc import Iterator
from itertools import product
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


if __name__ == "__main__":
    puzzles = {"dominoes": dominoes, "queens": queens}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("puzzle", choices=puzzles)
    parser.add_argument("size", type=int, choices=range(1, 27), metavar="size", help="the board's side, up to 26")
    args = parser.parse_args()
    print(*puzzles[args.puzzle](args.size), sep="\n")
