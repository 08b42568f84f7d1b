"""The Ray executor on real Ray, with toy tasks. Every driver is a process of its own."""

import json
import os
import signal
import socket

import psutil
import pytest

import distmhd
from distmhd import RunError
from distmhd.run import ray_relay
from distmhd.run.scheduler import run
from distmhd.run.settings import Settings
from tests.run.processes import ROOT, is_gone, start, toy_script, wait_until
from tests.run.toy import Cubes, execute, started

REPORT = "print(stats.executor, stats.workers, stats.tasks)\n"


def test_a_private_ray_is_private_and_changes_nothing_in_the_program(tmp_path):
    before = (
        "import os, signal\nstate = lambda: (dict(os.environ), signal.getsignal(15), os.getpgrp())\nold = state()\n"
    )
    after = "import psutil; print(state() == old, 'ray' in sys.modules, psutil.Process().children())\n"
    work = {"rounds": 2, "fault": "kill", "times": 1, "sleep": 1, "folder": str(tmp_path)}
    script = before + toy_script(work, {"ray": "local", "workers": 2, "tasks": 8}, REPORT + after)
    driver = start(script, env=os.environ | {"RAY_ADDRESS": "127.0.0.1:9"})
    wait_until(lambda: started(tmp_path))
    (relay,) = psutil.Process(driver.pid).children()
    settings, processes = relay.environ(), relay.children(recursive=True)
    assert (settings["RAY_AUTH_MODE"], settings["RAY_USAGE_STATS_ENABLED"]) == ("token", "0")
    assert os.path.exists(f"{settings['HOME']}/ray_bootstrap_config.yaml")
    assert driver.communicate() == ("ray 2 12\nTrue False []\n", "")
    assert all(is_gone(process.pid) for process in processes)
    assert not os.path.exists(settings["HOME"])


def test_a_killed_driver_takes_its_private_ray_with_it(tmp_path):
    driver = start(toy_script({"fault": "hang", "folder": str(tmp_path)}, {"ray": "local", "workers": 1, "tasks": 2}))
    wait_until(lambda: started(tmp_path))
    processes = psutil.Process(driver.pid).children(recursive=True)
    driver.kill()
    driver.communicate()
    assert len(processes) > 3
    wait_until(lambda: all(is_gone(process.pid) for process in processes))


def test_an_address_where_nothing_listens():
    with socket.socket() as unused, pytest.raises(RunError, match=r"cannot join the Ray cluster at 127.*refused"):
        unused.bind(("127.0.0.1", 0))
        run(Cubes(), Settings(ray=f"127.0.0.1:{unused.getsockname()[1]}", tasks=2), execute)


def test_each_private_ray_has_its_own_token(tmp_path):
    tokens = {ray_relay.private_environment(str(tmp_path))["RAY_AUTH_TOKEN"] for _ in range(2)}
    assert len(tokens) == 2


def test_a_program_keeps_its_own_connection_and_the_autoscaler_sees_demand(cluster, tmp_path):
    before = (
        "import ray, ray.autoscaler.sdk as sdk\n"
        f"ray.init({cluster.address!r}, logging_level=40)\n"
        "asked, ask = [], sdk.request_resources\n"
        "sdk.request_resources = lambda num_cpus: (ask(num_cpus=num_cpus), asked.append(num_cpus))\n"
    )
    after = "print([asked, ray.get(ray.remote(lambda: 7).remote())])\n"
    work = {"seconds": 6000, "needs": 400 << 20, "folder": str(tmp_path)}
    script = before + toy_script(work, {"ray": "auto", "workers": 5, "memory": 60 << 20, "tasks": 2}, after)
    output, errors = start(script, env=cluster.environment, cwd=ROOT).communicate()
    assert json.loads(output.splitlines()[-1] if output else errors) == [[5, 0], 7]
    assert {limit for *_, limit in started(tmp_path)} == {60 << 20}


def test_ctrl_c_stops_the_tasks_on_a_cluster(cluster, tmp_path):
    script = toy_script({"fault": "hang", "folder": str(tmp_path)}, {"ray": cluster.address, "tasks": 2})
    driver = start(script, env=cluster.environment)
    wait_until(lambda: started(tmp_path))
    driver.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in driver.communicate()[1]
    wait_until(lambda: all(is_gone(pid) for pid, *_ in started(tmp_path)))


def test_a_wrong_token_is_a_clear_error(cluster):
    script = toy_script({}, {"ray": cluster.address, "tasks": 2})
    errors = start(script, env=cluster.environment | {"RAY_AUTH_TOKEN": "wrong"}).communicate()[1]
    assert "RunError: cannot join the Ray cluster" in errors


def test_a_node_with_another_version_is_named(cluster):
    script = toy_script({}, {"ray": cluster.address, "tasks": 2})
    with cluster.with_another_distmhd():
        errors = start(script, env=cluster.environment).communicate()[1]
    assert f"cannot run distmhd {distmhd.__version__}: it has version 0.0.1" in errors.splitlines()[-1]
