import pathlib
from dataclasses import replace

import msgpack
import pytest
from hypothesis import given, settings, strategies as st

from distmhd import Formula, InputError, RunError
from distmhd.methods import wire, worker
from distmhd.methods.counting import Counting
from distmhd.methods.farthest import Farthest
from distmhd.methods.listing import Listing, Pairs
from distmhd.methods.orbits import Orbits
from distmhd.methods.paper import Paper
from distmhd.methods.path import Path
from distmhd.methods.products import Products
from distmhd.methods.shared_options import SharedOptions
from distmhd.methods.tree import Tree
from distmhd.methods.wide import Wide
from distmhd.mhd.algorithm import root
from distmhd.space import Blueprint, Compiler, Component
from distmhd.tasks.encoding import Encoding
from distmhd.tasks.task import Outcome, Task

SAMPLES = pathlib.Path(__file__).with_name("format-1.tasks")
MEMORY = 1 << 26


def sample_tasks():
    """One task of each plan, on two triples that share a variable."""
    component = Component(Formula([[1, 2, 3], [3, 4, 5]]).constraints, (1,) * 5)
    joins, share = Blueprint((0, 1, 5, 2, 3, 4, 6, 7)), Encoding.covering(25, 5, even=False).whole()
    listed = b"".join(solution.to_bytes(8, "little") for solution in (4, 9, 10, 17, 18))
    plans = [
        Paper(),
        Tree(joins, share, ((-3,), (3,)), ((-3,), (3,))),
        Orbits(joins, share, ((4, 1), (9, 4))),
        Products(joins),
        Wide(joins),
        SharedOptions(share),
        Pairs.between(listed, None, 8),
        Listing(),
        Farthest(joins, (0,) * 5, 0),
    ]
    return [Task(component.subproblem(), plan, 0.5, 1000) for plan in plans]


def tasks_new_in_version_2():
    component = Component(Formula([[1, 2, 3], [3, 4, 5]]).constraints, (1, 1, 1, 1, 0))
    descent = Blueprint((0, 1, 3, 4, 5, 6, 2, 7), True, (5,))
    rotated = Compiler(component).compile(descent, 1 << 30, MEMORY).rotated(500, 0).blueprint
    plans = [Products(descent), Products(rotated), Counting((3,), (4, 5)), Counting((), ())]
    return [Task(component.subproblem(), plan, 0.5, 1000) for plan in plans]


def test_stored_tasks_of_version_2_still_run():
    payloads = msgpack.unpackb(SAMPLES.with_name("format-2.tasks").read_bytes())
    values = [wire.decode_outcome(worker.execute(payload, MEMORY)).polynomial for payload in payloads]
    assert values == [(5, 4, 8, 8), (5, 4, 8, 8), (3,), (5,), (3,), (3, 0, 4, 0, 2)]


def tasks_new_in_version_3():
    """They are stored with all that can be shared apart."""
    problem, (_, tree, *_) = sample_tasks()[0].problem, sample_tasks()
    symmetries, listed = ((1, 0, 2, 3, 4), (3, 4, 2, 0, 1)), sample_tasks()[6].plan.listed
    plans = [
        Path(tree.plan.blueprint, 0, *tree.plan[2:4], True),
        Pairs(listed, 0, ((1, 1), (4, 1)), None),
        Listing(symmetries),
    ]
    return [Task(problem, plan, 0.5, 1000) for plan in plans]


def test_stored_tasks_of_version_3_still_run():
    stored = msgpack.unpackb(SAMPLES.with_name("format-3.tasks").read_bytes())
    assert [wire.decode_task(*task) for task in stored] == tasks_new_in_version_3() and all(own for _, own in stored)
    path, pairs, listed = (wire.decode_outcome(worker.execute(payload, MEMORY, *shared)) for payload, shared in stored)
    assert path.polynomial == pairs.polynomial == (5, 0, 8, 8, 4) and 2 * 8 <= len(listed.solutions) < 5 * 8


def test_stored_tasks_of_version_1_still_run():
    payloads = msgpack.unpackb(SAMPLES.read_bytes())
    assert [wire.decode_task(payload) for payload in payloads] == sample_tasks()
    *values, listed, farthest = (wire.decode_outcome(worker.execute(payload, MEMORY)) for payload in payloads)
    for outcome in values:
        value = outcome.polynomial or Encoding.covering(25, 5, even=False).decode(outcome.residues)
        assert value == (5, 0, 8, 8, 4)
    assert len(listed.solutions) == 5 * 8
    assert (farthest.pair[0] ^ farthest.pair[1]).bit_count() == 4


@given(st.lists(st.integers(1, 1 << 300), min_size=1, max_size=5).map(tuple))
def test_coefficients_past_64_bits_survive(coefficients):
    problem = root(Formula([[1, 2, -3]]))
    p = {**problem.p, 2: ((coefficients, (1,)), ((), coefficients))}
    task = Task(
        replace(problem, phi2=Formula([[1, -2, 3]]).constraints, s1={2: 0}, p_main=coefficients, p=p), Paper(), 1, 0
    )
    assert wire.decode_task(wire.encode_task(task)) == task
    outcome = Outcome({"leaves": 1}, coefficients)
    assert wire.decode_outcome(wire.encode_outcome(outcome)) == outcome


def test_another_version_is_named():
    with pytest.raises(InputError, match="format version 4"):
        worker.execute(msgpack.packb(["distmhd task", 4]), MEMORY)


def test_an_oversized_task_is_rejected(monkeypatch):
    monkeypatch.setattr(wire, "MAX_TASK_BYTES", 20)
    with pytest.raises(InputError, match="past the limit"):
        worker.execute(wire.encode_task(sample_tasks()[0]), MEMORY)


@given(st.binary(max_size=60))
def test_arbitrary_bytes_are_rejected(data):
    with pytest.raises(InputError):
        worker.execute(data, MEMORY)


@settings(max_examples=1500)
@given(
    st.sampled_from(sample_tasks() + tasks_new_in_version_2()),
    st.integers(14, 400),
    st.integers(0, 9) | st.integers(0, 255),
)
def test_a_changed_byte_gives_another_task_or_a_clear_error(task, position, byte):
    payload = bytearray(wire.encode_task(task))
    payload[position % len(payload)] = byte
    try:
        result = worker.execute(bytes(payload), MEMORY)
    except (InputError, RunError, MemoryError) as error:
        assert str(error)
    else:
        assert wire.decode_outcome(result).counters["leaves"] >= 0
