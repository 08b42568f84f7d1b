"""The public `submit` and `Job`. What they need is imported on use, so that other commands start no slower."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, overload

from distmhd.api.arguments import Over, Size, Source, as_bytes, as_formula, check_method, check_timeout
from distmhd.base.text import quoted
from distmhd.errors import DistmhdError, InputError, RunError
from distmhd.results import Distribution
from distmhd.run.settings import Settings

if TYPE_CHECKING:
    from distmhd.run.submission.server import Server

_PREFIX = "distmhd-"


@dataclass(frozen=True)
class Job:
    """A submitted job. Its address and name are all that it takes to come back to it, from any process."""

    address: str
    name: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "address", _checked_address(self.address))
        name = self.name if isinstance(self.name, str) else ""
        if not (name.startswith(_PREFIX) and name.isascii() and name.removeprefix(_PREFIX).isalnum()):
            raise InputError(f"{quoted(self.name)} is not the name of a job; give the one that `submit` printed")

    def status(self) -> str:
        """`pending`, `running`, `succeeded`, `failed` or `stopped`."""
        return self._server().state(self.name)[0]

    def progress(self) -> str | None:
        """The job's last word on how far it has come, if it has run long enough to say."""
        from distmhd.run.submission.steps import last_progress

        return last_progress(self._server().log(self.name))

    def result(self, *, progress: bool = False) -> Distribution:
        """Wait for the job and return its answer, or raise its error. Interrupting this leaves the job running."""
        import shlex

        from distmhd.api import runner
        from distmhd.run.submission import steps
        from distmhd.run.submission.server import UnreachableError

        try:
            state, message, log = steps.follow(self._server(), self.name, progress)
        except UnreachableError as error:
            fetch = shlex.join(["distmhd", "submit", "--address", self.address, "--fetch", self.name])
            raise RunError(f"{error}; the job may still be running, and `{fetch}` takes it up again") from error
        # Only the job's own word counts: to Ray, a job that was stopped can look like a clean exit.
        if ending := runner.read_ending(log):
            return Distribution.from_json(runner.answer_in(ending))
        if state == "stopped":
            raise RunError(f"the job {self.name} was stopped before it had the answer")
        raise RunError(f"the job {self.name} ended without an answer: {steps.last_words(message, log)}")

    def stop(self) -> None:
        """Stop the job, and wait until it has ended. Its checkpoint stays whole."""
        from distmhd.run.submission.steps import follow

        server = self._server()
        server.stop(self.name)
        follow(server, self.name, progress=False)

    def _server(self) -> "Server":
        from distmhd.run.submission.server import Server

        return Server(self.address)


@overload
def submit(formula: Source, address: str, *, detach: Literal[True], **options: Any) -> Job: ...
@overload
def submit(formula: Source, address: str, *, detach: Literal[False] = False, **options: Any) -> Distribution: ...
def submit(
    formula: Source,
    address: str,
    *,
    detach: bool = False,
    method: str = "auto",
    over: Over = None,
    workers: int | None = None,
    tasks: int | None = None,
    memory: Size = None,
    timeout: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **reading: Any,
) -> Distribution | Job:
    """Run `solve` as a job on the Ray cluster whose job server is at `address`, such as "http://head:8265".

    It waits for the answer, and stops the job if it is interrupted. With `detach` it returns the Job once started.
    The other arguments are those of `solve`: `memory` is for each task, `timeout` counts from the start of the job,
    and `checkpoint` is an absolute path on the cluster's head.
    """
    from distmhd.api import runner
    from distmhd.run.submission.steps import start

    check_method(method, "solve")
    job = Job(address, _PREFIX + os.urandom(6).hex())
    settings = Settings(workers, "auto", tasks, as_bytes(memory), checkpoint)
    if checkpoint is not None and not os.path.isabs(checkpoint):
        raise InputError("a job's working folder is deleted after it; give the checkpoint's absolute path on the head")
    formula = as_formula(formula, **reading)
    options = {
        "method": method,
        "over": None if over is None else sorted(formula.select(over)),
        "workers": settings.workers,
        "tasks": settings.tasks,
        "memory": settings.memory,
        "timeout": check_timeout(timeout),
        "checkpoint": None if checkpoint is None else os.fspath(checkpoint),
    }
    server = job._server()
    try:
        start(server, job.name, runner.COMMAND, runner.request_files(formula, options))
        if detach:
            return job
        if progress:
            print(f"distmhd: submitted the job {job.name}", file=sys.stderr, flush=True)
        return job.result(progress=progress)
    except KeyboardInterrupt as interrupt:
        with suppress(DistmhdError):
            server.stop(job.name)
            resume = ": run the same command to resume from its checkpoint" if checkpoint else ""
            interrupt.add_note(f"the job {job.name} was stopped{resume}")
        raise


def _checked_address(address: str) -> str:
    """The URL of a job server. A bare HOST:PORT is taken as HTTP."""
    from urllib.parse import urlsplit

    url = address if "://" in str(address) else f"http://{address}"
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and url.isprintable()
    except ValueError:
        valid = False
    if not valid or address in ("auto", "local") or not isinstance(address, str):
        raise InputError(f"{address!r} is not the address of a Ray job server; give a URL such as http://HEAD:8265")
    return url.rstrip("/")
