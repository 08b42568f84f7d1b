"""Which code this is. The version does not say, since it stays the same between releases."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path

from distmhd.base import VERSION

EXTENSION = "distmhd.kernels._native"


@cache
def fingerprint() -> str:
    """The version, and a digest of the sources. It is the same on every platform."""
    digest, package = hashlib.sha256(import_module(EXTENSION).SOURCES_DIGEST.encode()), Path(__file__).parents[1]
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        digest.update(hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest())
    return f"{VERSION}+{digest.hexdigest()[:12]}"
