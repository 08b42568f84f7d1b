"""The planner's trials on workers, and what travels with tasks."""

from collections import Counter

import pytest

import distmhd
from benchmarks import families
from distmhd.methods import worker
from distmhd.methods.listing import Pairs
from distmhd.methods.work import PolynomialWork
from distmhd.run.reducer import Reducer
from distmhd.run.settings import Room
from distmhd.space import Budget, Component, trees
from distmhd.tasks import circuits
from distmhd.tasks.task import Task

MEMORY = 1 << 30
FORMULA = families.cubic(84, 1)


class Imaginary:
    def __init__(self, cores, loses):
        self.cores, self.loses, self.parcels, self.open, self.most = cores, loses, [], set(), 0

    def prepare(self):
        pass

    def room(self):
        return Room(self.cores, MEMORY, MEMORY)

    def submit(self, parcel):
        self.parcels.append(parcel)
        self.open.add(len(self.parcels) - 1)
        self.most = max(self.most, len(self.open))
        return len(self.parcels) - 1

    def result(self, ticket):
        self.open.remove(ticket)
        parcel = self.parcels[ticket]
        return None if self.loses(ticket) else worker.execute(parcel.payload, MEMORY, *parcel.shared)

    def cancel(self, ticket):
        self.open.remove(ticket)


@pytest.mark.parametrize(
    ("cores", "loses"), [(2, lambda _: False), (900, lambda ticket: ticket % 5 == 0), (4, lambda _: True)]
)
def test_trials_on_workers_may_be_lost(monkeypatch, cores, loses):
    expected = distmhd.solve(FORMULA, workers=1).polynomial
    monkeypatch.setattr(trees, "SPREADING_SECONDS", (-1, -1))
    monkeypatch.setattr(circuits, "SLOW_STEPS", 0)
    work = PolynomialWork(FORMULA, None, "auto", Budget(MEMORY, cores=cores))
    work.employ(crew := Imaginary(cores, loses))
    (reducer := Reducer(work)).begin(MEMORY)
    assert crew.most > 1 and not crew.open
    circuits.forget()
    while reducer.open:
        number, whole = next(iter(reducer.open.items()))
        result = worker.execute(work.cutting(whole, 9, MEMORY), MEMORY, *whole.shared)
        reducer.replace(number, pieces := reducer.number(work.pieces(whole, result)))
        for number, piece in pieces.items():
            reducer.add(number, worker.execute(piece.payload, MEMORY, *piece.shared))
    assert list(work.result()[0]) == expected


def test_comparing_tasks_refer_to_one_list():
    component = Component(families.queens(10).constraints, (1,) * 100)
    listed = distmhd.kernels._native.Search(component.system()).list(MEMORY, MEMORY)
    whole = worker.parcel(Task(component.subproblem(), Pairs.between(listed, None, 16), 1.0, 0), 0)
    pieces = worker.parcels(whole, worker.cut(whole.payload, 20, MEMORY, whole.shared, Counter()))
    assert len(pieces) >= 20 and max(len(piece.payload) for piece in pieces) < 100
    assert all(piece.shared is whole.shared for piece in pieces) and listed in whole.shared[-1]
    with pytest.raises(distmhd.InputError, match="malformed task"):
        worker.execute(pieces[0].payload, MEMORY)
