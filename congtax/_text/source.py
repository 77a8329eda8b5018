"""A file's text."""

import gzip
import os
import zlib
from pathlib import Path

from congtax._errors import InputError, quote

PathLike = str | os.PathLike[str]


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{quote(path)} is not a path")
    return Path(path)


def read_text(path: Path) -> str:
    """The text of a file, unpacked if it is gzipped. Refusals do not name the file."""
    try:
        raw = path.read_bytes()
        return (gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw).decode("utf-8-sig")
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
