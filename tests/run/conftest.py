import pytest

from distmhd.run import machine
from tests.run.ray_cluster import running_cluster


@pytest.fixture(autouse=True)
def enough_cores(monkeypatch):
    """Let tests have the workers that they ask for, whatever machine they run on."""
    monkeypatch.setattr(machine, "usable_cores", lambda: 8)


@pytest.fixture(scope="package")
def cluster():
    """A Ray head with one core and a job server, shared by the tests since it takes seconds to start."""
    with running_cluster() as cluster:
        yield cluster
