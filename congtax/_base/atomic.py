"""Writing that leaves earlier files whole when the disk fills or the process is interrupted."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path


def write_files(contents: Mapping[Path, bytes], remove: Iterable[Path] = ()) -> None:
    """Write every file beside its target, and only when all are on disk move them into place and
    delete the files in `remove`.
    """
    staged: dict[Path, Path] = {}
    stale = list(remove)
    try:
        for path, data in contents.items():
            try:
                _stage(path, data, staged)
            except OSError as error:
                raise type(error)(error.errno, error.strerror, str(path)) from None
        try:
            _commit(staged, stale)
        except KeyboardInterrupt:  # stopping here would leave some files old and some new
            _commit({new: old for new, old in staged.items() if new.exists()}, stale)
            raise
    finally:
        for temporary in staged:
            with suppress(OSError):  # it must not hide the first failure
                temporary.unlink()


def _commit(staged: Mapping[Path, Path], stale: list[Path]) -> None:
    for temporary, target in staged.items():
        os.replace(temporary, target)
    for path in stale:
        path.unlink(missing_ok=True)


def _stage(path: Path, data: bytes, staged: dict[Path, Path]) -> None:
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_bytes(data)
        return
    target = path.resolve()
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    staged[temporary] = target  # first, so that it is cleared away wherever Ctrl-C lands
    with temporary.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, temporary)


def write_file(path: Path, data: bytes) -> None:
    write_files({path: data})
