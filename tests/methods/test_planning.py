"""The planner's trials on workers, and what travels with tasks."""

import random
from collections import Counter

import pytest

import distmhd
from benchmarks import families
from distmhd.kernels import _native
from distmhd.methods import path, planning, worker
from distmhd.methods.listing import Pairs
from distmhd.methods.planning import OnWorkers
from distmhd.methods.work import PolynomialWork
from distmhd.run import machine
from distmhd.run.reducer import Reducer
from distmhd.run.settings import Room
from distmhd.space import Budget, Compiler, Component, compiler, trees, trial_queue
from distmhd.space.trials import POLISHING
from distmhd.tasks import circuits
from distmhd.tasks.records import unpack
from distmhd.tasks.task import Task

MEMORY = 1 << 30
FORMULA = families.cubic(84, 1)


class Imaginary:
    def __init__(self, cores, loses):
        self.cores, self.loses, self.parcels, self.open, self.most = cores, loses, [], set(), 0
        self.random = random.Random(cores)

    def prepare(self):
        pass

    def room(self):
        return Room(self.cores, MEMORY, MEMORY)

    def submit(self, parcel):
        self.parcels.append(parcel)
        self.open.add(len(self.parcels) - 1)
        self.most = max(self.most, len(self.open))
        return len(self.parcels) - 1

    def first_result(self, tickets):
        self.open.remove(ticket := self.random.choice(tickets))
        parcel = self.parcels[ticket]
        return ticket, None if self.loses(ticket) else worker.execute(parcel.payload, MEMORY, *parcel.shared)

    def cancel(self, ticket):
        self.open.remove(ticket)


@pytest.mark.parametrize(
    ("cores", "loses"), [(2, lambda _: False), (900, lambda ticket: ticket % 5 == 0), (4, lambda _: True)]
)
def test_trials_on_workers_may_be_lost(monkeypatch, cores, loses):
    expected = distmhd.solve(FORMULA, workers=1).polynomial
    monkeypatch.setattr(trial_queue, "SPREADING_SECONDS", (-1, -1))
    monkeypatch.setattr(compiler, "SLOW_STEPS", 0)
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


def test_many_cores_give_annealed_trees_a_long_try_and_share_a_circuit_to_polish(monkeypatch):
    monkeypatch.setattr(trial_queue, "SPREADING_SECONDS", (-1, -1))
    monkeypatch.setattr(compiler, "SLOW_STEPS", 0)
    component = Component(FORMULA.constraints, (1,) * FORMULA.variables)
    budget = Budget(MEMORY, cores=8, planners=OnWorkers(crew := Imaginary(8, lambda _: False)))
    search = trees.TreeSearch(Compiler(component), budget)
    search._queue.adapt(0.0, True)
    with monkeypatch.context() as patch:
        patch.setattr(trees, "LONG_TRY", 1 << 4)
        patch.setattr(search.effort, "compiling_steps", lambda _: 200_000)
        assert search.run(1e4, patience=1e-9) is None and crew.open
        assert search.run(1e4).circuit.count() == distmhd.count(FORMULA, workers=1).solutions
    assert search._winner and not crew.open
    search._trial(POLISHING, 1e4)
    assert search._queue.next_ended()[1].seconds == 0
    trials = [(unpack("trial", parcel.payload, planning._TRIAL)[0], parcel) for parcel in crew.parcels]
    assert any(trial.given and trial.compiling_steps == 200_000 << 4 for trial, _ in trials)
    polishing = [parcel for trial, parcel in trials if trial.recipe == POLISHING]
    assert polishing and all(len(parcel.payload) < len(parcel.shared[1]) for parcel in polishing)


def test_four_real_workers_plan(monkeypatch):
    expected = distmhd.solve(FORMULA, workers=1).polynomial
    monkeypatch.setattr(machine, "usable_cores", lambda: 4)
    monkeypatch.setattr(trial_queue, "SPREADING_SECONDS", (-1, -1))
    monkeypatch.setattr("distmhd.run.crew._RELEASED_BYTES", 0)
    taken, take = [], trees.TreeSearch._take
    monkeypatch.setattr(
        trees.TreeSearch, "_take", lambda self, *a: taken.append(self._queue.at_a_time) or take(self, *a)
    )
    assert distmhd.solve(FORMULA, workers=4).polynomial == expected
    assert 4 in taken


def test_workers_descend_and_send_their_circuit(monkeypatch):
    monkeypatch.setattr(trial_queue, "SPREADING_SECONDS", (-1, -1))
    component = Component(FORMULA.constraints, (1,) * FORMULA.variables)
    budget = Budget(MEMORY, cores=8, planners=OnWorkers(Imaginary(8, lambda _: False)))
    search = trees.TreeSearch(Compiler(component), budget)
    search._queue.adapt(0.0, True)
    search.descend, search._descents_share = None, lambda: 1.0
    found = search.run(1e4)
    assert found.blueprint.from_root and found.blueprint.packed
    assert found.circuit.count() == distmhd.count(FORMULA, workers=1).solutions


@pytest.mark.parametrize("seed", range(3))
def test_polishing_for_a_path_makes_the_path_cheaper(seed):
    formula = families.cubic(70, seed)
    own = Compiler(Component(formula.constraints, distances := (1,) * formula.variables))
    _, joins = _native.Hypergraph(own.system, False, (), True, seed).find_tree("line", 0, 0.0, seed)
    first = own.compile(own.blueprint(tuple(joins)), 1 << 40, MEMORY)
    second = first.rotated(3_000_000, seed, for_path=True)
    assert path.rough_seconds(distances, second.circuit) < path.rough_seconds(distances, first.circuit)
    assert second.circuit.true_counts() == first.circuit.true_counts()


def test_comparing_tasks_refer_to_one_list():
    component = Component(families.queens(10).constraints, (1,) * 100)
    listed = _native.Search(component.system()).list(MEMORY, MEMORY)
    whole = worker.parcel(Task(component.subproblem(), Pairs.between(listed, None, 16), 1.0, 0), 0)
    pieces = worker.parcels(whole, worker.cut(whole.payload, 20, MEMORY, whole.shared, Counter()))
    assert len(pieces) >= 20 and max(len(piece.payload) for piece in pieces) < 100
    assert all(piece.shared is whole.shared for piece in pieces) and listed in whole.shared[-1]
    with pytest.raises(distmhd.InputError, match="malformed task"):
        worker.execute(pieces[0].payload, MEMORY)
