"""Writing that leaves earlier files whole when the disk fills or the process is interrupted."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its target, and only when all are on disk move them into place."""
    staged: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            try:
                _stage(path, data, staged)
            except OSError as error:
                raise type(error)(error.errno, error.strerror, str(path)) from None
        for temporary, target in staged.items():
            os.replace(temporary, target)
    finally:
        for temporary in staged:
            temporary.unlink(missing_ok=True)


def _stage(path: Path, data: bytes, staged: dict[Path, Path]) -> None:
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_bytes(data)
        return
    target = path.resolve()
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    with temporary.open("xb") as file:
        staged[temporary] = target
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, temporary)


def write_file(path: Path, data: bytes) -> None:
    write_files({path: data})
