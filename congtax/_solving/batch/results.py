"""The results file: one line for each game, in order, and nothing else.

Lines are appended, so after any crash the file is whole lines and at most one torn one. To replace
some, a new file is written and then moved into place. Each line says which batch it is from; there
is no second file to fall out of step.
"""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import msgspec

from congtax._base.documents import check_header, encode_json
from congtax._base.errors import InputError, located, printable, quote
from congtax._base.records import OVER_LIMITS
from congtax._solving.batch.solver import Outcome

FORMAT = "congtax-batch"
_OPENING = b'{"format":"%s",' % FORMAT.encode()


# How the error begins when something failed other than the game, which has its own words alone.
_MISHAP = re.compile(r"(KilledWorker|\w*(Error|Exception)): ")


class Fingerprints:
    """Of the first game, of the first two, and so on. Those of a batch that grew stay valid."""

    _SIZE = 16

    def __init__(self) -> None:
        self._all, self._found, self.total = bytearray(), dict[str, int](), 0

    def append(self, digest: bytes) -> None:
        self._all += digest[: self._SIZE]
        self.total += 1

    def last(self) -> str:
        return self._all[-self._SIZE :].hex()

    def games(self, fingerprint: str) -> int:
        """How many games it stands for; 0 if they are not how these inputs begin."""
        if fingerprint not in self._found:
            whole = re.fullmatch(f"[0-9a-f]{{{2 * self._SIZE}}}", fingerprint)
            at = self._all.find(bytes.fromhex(fingerprint)) if whole else -1
            self._found[fingerprint] = 0 if at % self._SIZE else at // self._SIZE + 1
        return self._found[fingerprint]


class Resumed(NamedTuple):
    lines: int
    failed: int  # for good
    overloaded: int
    again: list[int]  # the games whose errors were no fault of theirs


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
    version = 3 if "pack" in stamp.options else 2 if "taxes" in stamp.options else 1
    header = {"format": FORMAT, "version": version}
    line = {**header, "index": index, "source": source, **stamp._asdict()}
    if not isinstance(outcome, Exception):
        return encode_json({**line, "solution": outcome.to_dict()})
    kind = "" if isinstance(outcome, InputError) else f"{type(outcome).__name__}: "
    if kind and not _MISHAP.match(kind):
        kind = f"Error: {kind}"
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
            if not os.path.samestat(os.fstat(file.fileno()), path.stat()):  # it has been replaced
                raise BlockingIOError
        except (BlockingIOError, PermissionError):
            raise InputError(
                f"{path}: another batch is writing to it; wait for it, or choose another --out"
            ) from None
        yield file


def append(file: BinaryIO, line: bytes) -> None:
    """Past the buffer, which would try a failed write again when the file is closed."""
    while line:
        line = line[os.write(file.fileno(), line) :]


@contextmanager
def replacement(path: Path, keep: ExitStack) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` once it is whole. `keep` holds its lock."""
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.new")
    temporary.unlink(missing_ok=True)
    try:
        yield (file := keep.enter_context(open_results(temporary)))
        os.fsync(file.fileno())
        shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def resume(file: BinaryIO, stamp: Stamp, inputs: Fingerprints) -> Resumed:
    """Check and count the results, and only then cut off a torn line."""
    size = file.seek(0, os.SEEK_END)
    done = failed = overloaded = kept = file.seek(0)
    again = []
    try:
        for raw in file:
            with located(f"{file.name}: line {done + 1}"):
                if kept + len(raw) == size and _is_torn(raw, first=not done):
                    break
                line = _check(raw, stamp, done, inputs)
            if (solution := line.solution) is None and _MISHAP.match(line.error or ""):
                again.append(done)
            else:
                failed += solution is None
            overloaded += solution is not None and solution.status in OVER_LIMITS
            done, kept = done + 1, kept + len(raw)
    except InputError as error:
        raise InputError(f"{error}. The file is untouched; choose another --out") from None
    if kept < size:
        file.truncate(kept)
    file.seek(max(kept - 1, 0))
    if file.read(1) not in (b"", b"\n"):  # the last result is whole but for its ending
        append(file, b"\n")
    return Resumed(done, failed, overloaded, again)


def _is_torn(raw: bytes, first: bool) -> bool:
    if first and not _OPENING.startswith(raw[: len(_OPENING)]):
        return False  # nothing shows that the file is ours
    try:
        msgspec.json.decode(raw, type=msgspec.Raw)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return True
    return False


def _check(raw: bytes, stamp: Stamp, index: int, inputs: Fingerprints) -> _Line:
    try:
        line = _DECODER.decode(raw)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise InputError("it is not a batch result that this release reads") from None
    check_header({"format": line.format, "version": line.version}, FORMAT, 3)
    if (packed := "pack" in line.options) != ("pack" in stamp.options):
        raise InputError(f"these results are for a run {'with' if packed else 'without'} --pack")
    if not (total := inputs.games(line.inputs)):
        raise InputError("these results are for other inputs; games may be added only at the end")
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
