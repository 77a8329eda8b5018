"""Reading JSON Lines, one line at a time."""

from collections.abc import Iterator
from pathlib import Path

from congtax._base.errors import located
from congtax._files.text.source import plain_name, stream_lines


def is_lines(path: Path) -> bool:
    return plain_name(path).endswith((".jsonl", ".ndjson"))


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number. It may hold `UNDECODED` characters."""
    with located(path):
        yield from stream_lines(path)
