import pytest

from distmhd import InputError
from distmhd.run.settings import PROCESS_MEMORY, Settings

MB = 1 << 20


@pytest.mark.parametrize(
    "options",
    [
        *({name: value} for name in ("workers", "tasks", "memory") for value in (0, -1, 1.5, "2", True, 1 << 70)),
        *({"ray": value} for value in ("", " ", True)),
        *({"checkpoint": value} for value in ("", 3, "a\0b")),
    ],
)
def test_bad_values_are_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Settings(**options)


def test_a_job_server_is_pointed_to_submit():
    with pytest.raises(InputError, match="distmhd submit"):
        Settings(ray="http://127.0.0.1:8265")


@pytest.mark.parametrize(("workers", "cores"), [(None, 8), (3, 3), (1000, 8)])
def test_workers_is_a_cap(workers, cores):
    assert Settings(workers=workers, memory=8000 * MB).room().cores == cores


@pytest.mark.parametrize("budget", [64, 100, 200, 300, 500, 1000, 64_000])
def test_all_processes_and_their_tasks_fit_the_budget(budget):
    room = Settings(memory=budget * MB).room()
    processes = room.cores + (room.cores > 1)
    assert 0 < room.cores * room.task_memory <= room.lone_memory <= budget * MB - processes * PROCESS_MEMORY


def test_on_a_cluster_the_budget_is_for_each_task():
    assert Settings(ray="auto", workers=500, memory=100 * MB).room() == (500, 100 * MB, 100 * MB, 0)
