"""A file's text, however it was packed, encoded and broken into lines."""

import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from congtax._errors import InputError, quote

PathLike = str | os.PathLike[str]

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNREADABLE = (OSError, EOFError, ValueError, RuntimeError)
_CORRUPT = (zlib.error, lzma.LZMAError, zipfile.BadZipFile)
UNDECODED = re.compile("[\udc80-\udcff]")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{quote(path)} is not a path")
    return Path(path)


def plain_name(path: Path) -> str:
    """The name in lower case, without the suffix that packing added."""
    return path.name.lower().removesuffix(".gz").removesuffix(".zip")


def read_text(path: Path) -> str:
    """The text of a file, unpacked, with "\\n" ending its lines. Refusals do not name the file.

    A code page cannot be told from the bytes, so those that are not UTF-8 are kept as `UNDECODED`
    characters. They do no harm in a comment or an unused column; elsewhere, `require_decoded`.
    """
    try:
        text = _decode(_unpack(path.read_bytes(), plain_name(path)))
    except InputError:
        raise
    except _UNREADABLE + _CORRUPT as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a")  # how DOS ended a file


def require_decoded(text: str) -> str:
    if not text.isascii() and (found := UNDECODED.search(text)):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"cannot be read: line {line} is not UTF-8; save the file as UTF-8")
    return text


def _unpack(raw: bytes, name: str) -> bytes:
    if raw.startswith(b"\x1f\x8b"):
        return gzip.decompress(raw)
    if not raw.startswith(b"PK\x03\x04"):
        return raw
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|(^|/)\.", n)]
        wanted = [n for n in names if PurePosixPath(n).name.lower() == name] or names
        if len(wanted) != 1:
            raise InputError(f"the archive holds {quote(names)}, not one file; unpack it first")
        return archive.read(wanted[0])


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return raw.decode(encoding).lstrip("\ufeff")
    # Every format begins in ASCII, so UTF-16 without a mark shows as alternating zeros.
    if re.match(b"[^\0]\0[^\0]\0|\0[^\0]\0[^\0]", raw):
        return raw.decode("utf-16-le" if raw[0] else "utf-16-be")
    return raw.decode("utf-8", "surrogateescape").lstrip("\ufeff")
