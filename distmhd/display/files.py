"""The files that a run is to write: checked before it starts, and written once it has its answer."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from distmhd.base import printable, quoted
from distmhd.errors import InputError, warn

Path = str | os.PathLike[str]

PLOT_FORMATS = ("png", "svg", "pdf")


def plot_format(path: Path) -> str:
    format = os.path.splitext(path)[1][1:].lower()
    if format not in PLOT_FORMATS:
        raise InputError(f"{_name(path)}: a plot's format goes by its name; end it in .png, .svg or .pdf")
    return format


def check(plot: Path | None, csv: Path | None, in_use: Iterable[object], output: Path | None = None) -> None:
    """Refuse a file that cannot be written, or that is one of the paths among `in_use`. No file is changed."""
    taken = [path for path in in_use if isinstance(path, str | os.PathLike)]
    for flag, path in (("plot", plot), ("csv", csv), ("output", output)):
        if path is None:
            continue
        if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
            raise InputError(f"{flag} must be the name of a file, not {quoted(path)}")
        if flag == "plot":
            plot_format(path)
        if any(_same(path, other) for other in taken):
            raise InputError(f"{_name(path)}: this run uses the file already; give --{flag} another name")
        try:
            _try_writing(path)
            if flag == "output" and _is_replaced(path):
                _try_writing(_beside(path))
        except OSError as error:
            raise InputError(_unwritable(path, error)) from None
        taken.append(path)


def write(*saves: tuple[Path | None, Callable[[Path], object]]) -> list[str]:
    """Write each file that can be written, and return a message for each that cannot."""
    failures = []
    for path, save in saves:
        try:
            if path is not None:
                save(path)
        except Exception as error:  # Whatever went wrong, the answer may have taken days and must reach the user.
            failures.append(_unwritable(path or "", error))
    return failures


def write_or_warn(*saves: tuple[Path | None, Callable[[Path], object]]) -> None:
    for failure in write(*saves):
        warn(failure)


def write_whole(path: Path, pieces: Iterable[str]) -> None:
    """The file is left as it was unless all is written. A pipe or a device is simply written to."""
    if not _is_replaced(path):
        with open(path, "w", encoding="utf-8") as file:
            return file.writelines(pieces)
    target, draft = os.path.realpath(path), _beside(path)
    try:
        with open(draft, "x", encoding="utf-8") as file:
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            os.remove(draft)
        raise


def _is_replaced(path: Path) -> bool:
    return os.path.isfile(path) or not os.path.exists(path)


def _beside(path: Path) -> str:
    return os.path.join(os.path.dirname(os.path.realpath(path)), f".distmhd-{os.urandom(6).hex()}")


def csv_lines(counts: Iterable[str], counted: str = "pairs") -> Iterator[str]:
    """A heading, then a row for each distance from 0 to the greatest."""
    yield f"distance,{counted}\n"
    for k, digits in enumerate(counts):
        yield f"{k},{digits}\n"


def _same(first: Path, second: Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
    except ValueError:
        return False


def _try_writing(path: Path) -> None:
    if not os.path.exists(path):
        target = os.path.realpath(path) if os.path.islink(path) else path
        os.close(os.open(target, os.O_WRONLY | os.O_CREAT | os.O_EXCL))
        os.remove(target)
    elif os.path.isfile(path) or os.path.isdir(path):  # To open and close a pipe would end its reader's input.
        os.close(os.open(path, os.O_WRONLY))


def _unwritable(path: Path, error: Exception) -> str:
    cause = printable(str(getattr(error, "strerror", None) or error))
    return f"{_name(path)}: cannot be written ({cause}); check the folder, its permissions and its free space"


def _name(path: Path) -> str:
    return printable(os.fsdecode(path))
