import pytest

from distmhd import memory


@pytest.fixture(autouse=True)
def enough_cores(monkeypatch):
    """Let tests have the workers that they ask for, whatever machine they run on."""
    monkeypatch.setattr(memory, "usable_cores", lambda: 8)
