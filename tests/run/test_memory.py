import pytest

from distmhd import InputError
from distmhd.base.numbers import format_size, parse_size
from distmhd.run import machine
from distmhd.run.machine import available_memory, usable_cores

GB = 1 << 30


@pytest.mark.parametrize(
    ("text", "size"),
    [("500M", 500 << 20), ("8g", 8 * GB), ("1.5GiB", 3 * GB // 2), (" 2 KB ", 2048), ("77", 77), (".5T", 512 * GB)],
)
def test_sizes_are_read(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize("text", ["", "G", "0", "0.1", "-1G", "1e9", "5X", "1,5G", "nan", "\u0663G", "9" * 5000, "4iB"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="such as 500M"):
        parse_size(text)


def test_a_formatted_size_reads_back_nearly():
    assert [format_size(size) for size in (5, 1536, 500 << 20, 2 * GB)] == ["5B", "1.5K", "500M", "2G"]
    for size in (7**power for power in range(30)):
        assert parse_size(format_size(size)) == pytest.approx(size, rel=0.06)
    assert format_size(10**400).endswith("P")


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    """Lays out the files of a machine with 16 cores and 64 GB free."""
    monkeypatch.setattr(machine, "_PROC", str(tmp_path / "proc"))
    monkeypatch.setattr(machine, "_CGROUPS", str(tmp_path))
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda pid: set(range(16)), raising=False)

    def lay_out(groups, files):
        files = {"proc/meminfo": f"MemFree: 1 kB\nMemAvailable: {64 << 20} kB", "proc/self/cgroup": groups, **files}
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


def test_no_limits(lay_out):
    lay_out("0::/job", {"job/memory.max": "max", "job/cpu.max": "max 100000"})
    assert (available_memory(), usable_cores()) == (64 * GB, 16)


def test_cgroup_v2_limits_of_an_ancestor(lay_out):
    files = {
        "memory.max": 8 * GB,
        "memory.current": 3 * GB,
        "memory.stat": f"inactive_file {GB // 4}\nactive_file {3 * GB // 4}",
    }
    files |= {"cpu.max": "250000 100000", "step/memory.max": "max"}
    lay_out("0::/job/step", {f"job/{name}": text for name, text in files.items()})
    assert (available_memory(), usable_cores()) == (6 * GB, 3)


def test_cgroup_v1_in_a_container_that_sees_its_group_as_the_root(lay_out):
    files = {"memory/memory.limit_in_bytes": 4 * GB, "memory/memory.usage_in_bytes": GB}
    files |= {"cpu/cpu.cfs_quota_us": 50000, "cpu/cpu.cfs_period_us": 100000}
    lay_out("4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc", files)
    assert (available_memory(), usable_cores()) == (3 * GB, 1)


def test_a_system_without_proc(monkeypatch, tmp_path):
    import psutil

    monkeypatch.setattr(machine, "_PROC", str(tmp_path))
    assert 0 < available_memory() <= psutil.virtual_memory().total
