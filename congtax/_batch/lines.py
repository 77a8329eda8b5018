"""Reading JSON Lines, one line at a time."""

import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path

from congtax._errors import InputError
from congtax._text.source import plain_name


def is_lines(path: Path) -> bool:
    return plain_name(path).endswith((".jsonl", ".ndjson"))


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number. Bytes that are not UTF-8 are `UNDECODED`."""
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            for number, raw in enumerate(stream, 1):
                if number == 1 and (b"\0" in raw[:4] or raw.startswith(b"PK\x03\x04")):
                    raise InputError(f"{path}: cannot be read; save it as UTF-8, plain or gzipped")
                if line := raw.decode("utf-8", "surrogateescape").lstrip("\ufeff").strip():
                    yield number, line
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}") from None
