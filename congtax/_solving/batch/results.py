"""The results file: one line for each game, in order, and nothing else.

Lines are only ever appended, so after any crash the file is whole lines and at most one torn one.
Each line says which batch it is from; there is no second file to fall out of step.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import msgspec

from congtax._base.documents import check_header, encode_json
from congtax._base.errors import InputError, located, printable, quote
from congtax._base.records import OVER_LIMITS
from congtax._solving.batch.solver import Outcome

FORMAT = "congtax-batch"
_OPENING = b'{"format":"%s",' % FORMAT.encode()


class Stamp(NamedTuple):
    """What the answers depend on."""

    inputs: str
    options: dict[str, Any]


class _Solution(msgspec.Struct, gc=False):
    status: str = ""


class _Line(msgspec.Struct, gc=False):
    format: str
    version: int
    inputs: str
    options: dict[str, Any]
    index: int
    solution: _Solution | None = None
    error: str | None = None


_DECODER = msgspec.json.Decoder(_Line)


def encode_line(stamp: Stamp, index: int, source: str, outcome: Outcome) -> bytes:
    header = {"format": FORMAT, "version": 2 if "taxes" in stamp.options else 1}
    line = {**header, "index": index, "source": source, **stamp._asdict()}
    if not isinstance(outcome, Exception):
        return encode_json({**line, "solution": outcome.to_dict()})
    kind = "" if isinstance(outcome, InputError) else f"{type(outcome).__name__}: "
    return encode_json({**line, "error": printable(f"{kind}{outcome}")})


def holds_results(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_OPENING)) == _OPENING


@contextmanager
def open_results(path: Path) -> Iterator[BinaryIO]:
    """Open for appending, under a lock that the system drops however the process ends."""
    if (path.exists() and not path.is_file()) or path.suffix.lower() in (".gz", ".zip"):
        raise InputError(f"{path}: results go to a plain file, such as results.jsonl")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        try:
            _lock(file)
        except (BlockingIOError, PermissionError):
            raise InputError(
                f"{path}: another batch is writing to it; wait for it, or choose another --out"
            ) from None
        yield file


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def resume(file: BinaryIO, stamp: Stamp, total: int) -> tuple[int, int, int]:
    """Count the results, errors and overloaded solutions, and only then cut off a torn line."""
    size = file.seek(0, os.SEEK_END)
    done = failed = overloaded = kept = file.seek(0)
    try:
        for raw in file:
            with located(f"{file.name}: line {done + 1}"):
                if kept + len(raw) == size and _is_torn(raw, first=not done):
                    break
                solution = _check(raw, stamp, done, total).solution
            failed += solution is None
            overloaded += solution is not None and solution.status in OVER_LIMITS
            done, kept = done + 1, kept + len(raw)
    except InputError as error:
        raise InputError(f"{error}. The file is untouched; choose another --out") from None
    if kept < size:
        file.truncate(kept)
    file.seek(max(kept - 1, 0))
    if file.read(1) not in (b"", b"\n"):  # the last result is whole but for its ending
        file.write(b"\n")
    return done, failed, overloaded


def _is_torn(raw: bytes, first: bool) -> bool:
    if first and not _OPENING.startswith(raw[: len(_OPENING)]):
        return False  # nothing shows that the file is ours
    try:
        msgspec.json.decode(raw, type=msgspec.Raw)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return True
    return False


def _check(raw: bytes, stamp: Stamp, index: int, total: int) -> _Line:
    try:
        line = _DECODER.decode(raw)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise InputError("it is not a batch result that this release reads") from None
    check_header({"format": line.format, "version": line.version}, FORMAT, 2)
    if line.inputs != stamp.inputs:
        raise InputError("these results are for other inputs")
    if (taxed := line.options.get("taxes", True)) != stamp.options.get("taxes", True):
        raise InputError(f"these results are for a run {'without' if taxed else 'with'} --no-taxes")
    for name, value in stamp.options.items():
        if (saved := line.options.get(name)) != value:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"these results are for {flag} {quote(saved)}, not {quote(value)}")
    if line.index != index or index >= total:
        raise InputError(f"game {line.index} is out of place, so lines were added or removed")
    if (line.solution is None) == (line.error is None):
        raise InputError("it must hold a solution or an error")
    return line
