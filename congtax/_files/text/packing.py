"""A file's bytes, unpacked a block at a time, so that a small archive cannot fill the memory."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO

from congtax._base.errors import InputError, quote
from congtax._files.text.limits import BLOCK

_UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, OverflowError)
_CORRUPT = (zlib.error, zipfile.BadZipFile)
_SPREADSHEET = "it is a spreadsheet or another office file, not text; save the sheet as CSV UTF-8"
_REPACK = "unpack it, or pack it with gzip"
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": _SPREADSHEET,
    rb"PAR1\x15|ARROW1\0": "it is a Parquet or Arrow file; give its frame to Game.from_table",
    rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": (
        f"it is packed in a way that congtax does not read; {_REPACK}"
    ),
    rb"\x1f\x8b|PK\x03\x04": "it is packed twice; unpack it once",
}


def plain_name(path: Path) -> str:
    """The name in lower case, without the suffix that packing added."""
    return path.name.lower().removesuffix(".gz").removesuffix(".zip")


def read_blocks(path: Path) -> Iterator[bytes]:
    """The content shows how a file is packed; its name does not count."""
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            head = file.peek(4)
            stream: IO[bytes] | gzip.GzipFile = file
            if head.startswith(b"\x1f\x8b"):
                stream = stack.enter_context(gzip.GzipFile(fileobj=file))
            elif head.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(file))
                stream = stack.enter_context(archive.open(_member(archive, plain_name(path))))
            block = stream.read(BLOCK)
            for signature, cause in _FOREIGN.items():
                if re.match(signature, block):
                    raise InputError(cause)
            while block:
                yield block
                block = stream.read(BLOCK)
    except InputError:
        raise
    except _UNREADABLE + _CORRUPT as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|(^|/)\.", n)]
    if {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}.intersection(names):
        raise InputError(_SPREADSHEET)
    wanted = [n for n in names if PurePosixPath(n).name.lower() == name] or names
    if len(wanted) != 1:
        raise InputError(f"the archive holds {quote(names)}, not one file; unpack it first")
    member = archive.getinfo(wanted[0])
    # With the other methods, zipfile puts no bound on what one read unpacks.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"the archive uses a method other than Deflate; {_REPACK}")
    return member
