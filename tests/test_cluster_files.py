"""The files for operators, as far as they can be checked without Slurm, Kubernetes or Docker."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from distmhd.cli import parser
from tests.run.processes import ROOT, is_gone, wait_until

SCRIPT = ROOT / "cluster" / "slurm.sbatch"

# One stand-in for every program that the script calls. It records each call, and `srun` runs its command in place.
STAND_IN = """
import json, os, signal, sys, time
name, arguments = os.path.basename(sys.argv[0]), sys.argv[1:]
signal.signal(signal.SIGTERM, lambda *_: (time.sleep(0.2), sys.exit(130)))
with open(os.environ["CALLS"], "a") as calls:
    call = {"argv": [name, *arguments], "pid": os.getpid(), "token": os.environ.get("RAY_AUTH_TOKEN")}
    calls.write(json.dumps(call) + "\\n")
def count(text):
    return open(os.environ["CALLS"]).read().count(text)
if name == "scontrol" and arguments[0] == "show":
    print("node1\\nnode2\\nnode3")
elif name == "srun":
    command = arguments[arguments.index("bash"):]
    os.execvpe("bash", command, os.environ | {"SLURM_CPUS_ON_NODE": "48"})
elif name == "ray" and arguments[0] == "status":
    print("0.0/48.0 CPU" if count('"ray", "status"') > 1 and os.environ["PLAY"] != "no head" else "No cluster status")
    sys.exit(os.environ["PLAY"] == "no head" or not count('"ray", "start"'))
elif name == "scancel":
    for step in map(json.loads, open(os.environ["CALLS"])):
        if step["argv"][0] == "srun" and os.path.exists(f"/proc/{step['pid']}"):
            os.kill(step["pid"], signal.SIGUSR2)
elif name == "ray":
    time.sleep(0 if os.environ["PLAY"] == "no head" else 600)
elif name == "distmhd":
    while count('"ray", "start"') < 3:
        time.sleep(0.02)
    time.sleep(600 if os.environ["PLAY"] == "long" else 0)
    if os.environ["PLAY"] == "fails":
        sys.exit(3)
    with open(next(word for word in arguments if word.startswith("--output="))[9:], "w") as file:
        file.write('{"solutions": "4"}')
"""


class Slurm:
    def __init__(self, folder):
        self.folder = folder
        (folder / "bin").mkdir()
        for name in ("srun", "scancel", "scontrol", "ray", "distmhd"):
            (folder / "bin" / name).write_text(f"#!{sys.executable} -S\n{STAND_IN}")
            (folder / "bin" / name).chmod(0o755)

    def start(self, play, *arguments, **variables):
        (self.folder / "calls").write_text("")
        job = {"SLURM_JOB_ID": "77", "SLURM_JOB_NODELIST": "node[1-3]", "SLURMD_NODENAME": "node1"}
        environment = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}", "CALLS": f"{self.folder}/calls", "PLAY": play}
        command = ["bash", SCRIPT, *arguments]
        return subprocess.Popen(command, cwd=self.folder, env=job | environment | variables, stdout=subprocess.DEVNULL)

    def calls(self, *start):
        calls = map(json.loads, (self.folder / "calls").read_text().splitlines())
        return [call for call in calls if tuple(call["argv"][: len(start)]) == start]

    def left_nothing_running(self):
        return wait_until(lambda: all(is_gone(call["pid"]) for call in self.calls()))


@pytest.fixture
def slurm(tmp_path):
    if sys.platform != "linux":
        pytest.skip("the Slurm script is for Linux")
    return Slurm(tmp_path)


def test_the_script_starts_ray_on_each_node_and_solves(slurm):
    name = "-my $(file) *.cnf"
    assert slurm.start("short", name, "--over", "a b").wait() == 0
    starts = sorted(call["argv"][2:] for call in slurm.calls("ray", "start"))
    assert starts == [
        *[["--block", "--num-cpus=48", "--address=node1:6379"]] * 2,
        ["--block", "--num-cpus=48", "--head", "--port=6379", "--include-dashboard=false"],
    ]
    assert sorted(call["argv"][3] for call in slurm.calls("srun")) == [f"--nodelist=node{n}" for n in (1, 2, 3)]
    (solve,) = slurm.calls("distmhd")
    options = ["--ray=node1:6379", "--checkpoint=distmhd-77.checkpoint", "--output=distmhd-77.json", "--over", "a b"]
    assert solve["argv"][1:] == ["solve", *options, "--", name]
    assert parser.parse(solve["argv"][1:]).file == name
    names = [call["argv"][:2] for call in slurm.calls()]
    assert names[: names.index(["distmhd", "solve"])].count(["ray", "status"]) > 1 and slurm.calls("scancel")
    assert len(solve["token"]) == 64
    assert {call["token"] for call in slurm.calls("ray")} == {solve["token"]}
    assert json.loads((slurm.folder / "distmhd-77.json").read_text()) == {"solutions": "4"}
    assert slurm.left_nothing_running()


@pytest.mark.parametrize("granted", [{"SLURM_MEM_PER_NODE": "4800"}, {"SLURM_MEM_PER_CPU": "100"}])
def test_the_memory_that_slurm_grants_reaches_ray(slurm, granted):
    assert slurm.start("short", "big.cnf", **granted).wait() == 0
    wanted = [f"--memory={3840 << 20}", f"--object-store-memory={480 << 20}"]
    assert [call["argv"][-2:] for call in slurm.calls("ray", "start")] == [wanted] * 3


@pytest.mark.parametrize(("sign", "requeues"), [(signal.SIGUSR1, 1), (signal.SIGTERM, 0)])
def test_it_requeues_itself_near_the_time_limit_but_not_when_cancelled(slurm, sign, requeues):
    job = slurm.start("long", "big.cnf")
    wait_until(lambda: slurm.calls("distmhd") and len(slurm.calls("ray", "start")) == 3)
    job.send_signal(sign)
    assert job.wait() == 130
    assert len(slurm.calls("scontrol", "requeue", "77")) == requeues
    assert not list(slurm.folder.glob("*.json*"))
    assert slurm.left_nothing_running()

    first = slurm.calls("distmhd")[0]["argv"]
    assert slurm.start("short", "big.cnf").wait() == 0
    assert slurm.calls("distmhd")[0]["argv"] == first


@pytest.mark.parametrize(("play", "arguments", "status"), [("fails", ["x"], 3), ("no head", ["x"], 3), ("", [], 2)])
def test_a_failure_is_the_status_of_the_job(slurm, play, arguments, status):
    assert slurm.start(play, *arguments).wait() == status
    assert not slurm.calls("scontrol", "requeue")
    assert not list(slurm.folder.glob("*.json*"))
    assert slurm.left_nothing_running()


def test_shellcheck_has_no_complaint():
    shellcheck = shutil.which("shellcheck", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if shellcheck is None:
        pytest.skip("shellcheck is not installed")
    assert subprocess.run([shellcheck, SCRIPT], capture_output=True, text=True).stdout == ""


def test_the_manifest_agrees_with_the_image_and_cleans_up():
    job = yaml.safe_load((ROOT / "cluster" / "rayjob.yaml").read_text())["spec"]
    dockerfile = (ROOT / "cluster" / "Dockerfile").read_text()
    cluster = job["rayClusterSpec"]
    head, *workers = (group["template"]["spec"] for group in [cluster["headGroupSpec"], *cluster["workerGroupSpecs"]])
    assert job["shutdownAfterJobFinishes"]
    assert f"ARG RAY_VERSION={cluster['rayVersion']}\n" in dockerfile
    assert {pod["containers"][0]["image"] for pod in (head, *workers)} == {re.search(r"--tag (\S+)", dockerfile)[1]}
    arguments = parser.parse(shlex.split(job["entrypoint"])[1:])
    (mount,) = head["containers"][0]["volumeMounts"]
    assert {os.path.dirname(path) for path in (arguments.checkpoint, arguments.output)} == {mount["mountPath"]}
    for group, pod in zip(cluster["workerGroupSpecs"], workers, strict=True):
        given = sum(int(group["rayStartParams"][name]) for name in ("memory", "object-store-memory"))
        assert given < int(pod["containers"][0]["resources"]["limits"]["memory"].removesuffix("Gi")) << 30


def test_the_image_copies_files_that_exist():
    for line in re.findall(r"^COPY (?!--from)(.*) \S+$", (ROOT / "cluster" / "Dockerfile").read_text(), re.MULTILINE):
        assert all((ROOT / name).exists() for name in line.split() if "*" not in name)
