"""A local worker process: it answers framed tasks on a socket until its driver goes away."""

import importlib
import os
import struct
import threading
import time
from contextlib import suppress

from distmhd.run.executor import attempt

REQUEST = struct.Struct("<QQ")
"""The length of the payload that follows, and the memory limit."""
REPLY = struct.Struct("<QBd")
"""The length of the data that follow, the status, and the CPU seconds."""


def serve(descriptor: str, driver: str, module: str, name: str) -> None:
    """Run `module.name` on each task. The arguments come from the command line, never from a task."""
    threading.Thread(target=_exit_without, args=(int(driver),), daemon=True).start()
    function = getattr(importlib.import_module(module), name)
    with (
        suppress(ConnectionError),
        open(int(descriptor), "rb", closefd=False) as requests,
        open(int(descriptor), "wb", closefd=False) as replies,
    ):
        while len(header := requests.read(REQUEST.size)) == REQUEST.size:
            length, limit = REQUEST.unpack(header)
            payload = requests.read(length)
            if len(payload) < length:
                break
            outcome = attempt(function, 0, payload, limit)
            replies.write(REPLY.pack(len(outcome.data), outcome.status, outcome.cpu_seconds) + outcome.data)
            replies.flush()


def _exit_without(driver: int) -> None:
    """A busy worker does not read its socket, so it would not notice that the driver was killed."""
    while os.getppid() == driver:
        time.sleep(0.2)
    os._exit(1)
