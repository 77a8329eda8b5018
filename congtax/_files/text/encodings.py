"""From bytes to characters. Unicode shows in the bytes; a code page can only be named or guessed.

Bytes that are not UTF-8 are first kept as `UNDECODED` characters. Those that no code page then
explains do no harm in a comment or an unused column; everywhere else they are refused.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from congtax._base.errors import InputError, quote

UNDECODED = re.compile("[\udc80-\udcff]")
NAME_IT = "save the file as UTF-8, or name its encoding with --encoding (encoding)"

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_DECODED = re.compile("[^\0-\x7f\udc80-\udcff]")
# Bytes that Windows-1252 lacks, or more accented letters in a row than Western words have.
_NOT_WESTERN = re.compile("[\udc81\udc8d\udc8f\udc90\udc9d]|[\udc80-\udcff]{4}")
_NAMED: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def assuming(encoding: object) -> Iterator[None]:
    """Inside, files that are not Unicode are read in `encoding`. None changes nothing."""
    token = _NAMED.set(_NAMED.get() if encoding is None else _checked(encoding))
    try:
        yield
    finally:
        _NAMED.reset(token)


def _checked(encoding: object) -> str:
    try:
        if isinstance(encoding, str) and "a,\n".encode(encoding).decode(encoding) == "a,\n":
            return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        pass
    examples = "cp1252, cp1251, mac-roman or shift-jis"
    raise InputError(f"encoding is {quote(encoding)}; give a name such as {examples}")


def unicode_form(head: bytes) -> str:
    """By the mark, or by where the zeros fall: every format's delimiters are ASCII."""
    for mark, form in _MARKS.items():
        if head.startswith(mark):
            return form
    sample = head[:4096]
    if 16 * sample.count(0) <= len(sample):
        return "utf-8"
    zeros = [sample[at::4].count(0) for at in range(4)]
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if zeros[3] == len(sample[3::4]) and zeros[2] > zeros[0]:
        return "utf-32-le"
    if zeros[0] == len(sample[::4]) and zeros[1] > zeros[3]:
        return "utf-32-be"
    return "utf-16-le" if odd > 4 * even else "utf-16-be" if even > 4 * odd else "utf-8"


def apply_code_page(text: str, first_line: int = 1) -> tuple[str, str | None]:
    """The text in its code page, and a warning if that was a guess."""
    if text.isascii() or not (found := UNDECODED.search(text)):
        return text, None
    named = _NAMED.get()
    if named is None and (_DECODED.search(text) or _NOT_WESTERN.search(text)):
        return text, None
    raw = text.encode("utf-8", "surrogateescape")
    try:
        text = raw.decode(named or "cp1252")
    except UnicodeError as error:
        line = first_line + raw.count(b"\n", 0, getattr(error, "start", 0))
        raise InputError(f"cannot be read: line {line} is not {named}; {NAME_IT}") from None
    if named:
        return text, None
    at = found.start()
    line = first_line + text.count("\n", 0, at)
    near = text[max(at - 12, 0) : at].rpartition("\n")[2] + text[at : at + 12].partition("\n")[0]
    guess = f"it is not UTF-8 and is read as Windows-1252, which gives {quote(near)}"
    return text, f"line {line}: {guess}; if that is wrong, {NAME_IT}"


def undecoded_cause(text: str) -> str:
    """Why `text` still holds UNDECODED characters, and the mend."""
    if _NOT_WESTERN.search(text):
        return f"is not UTF-8, nor Western European text; {NAME_IT}"
    return f"is not UTF-8, and the file mixes encodings or is in an unknown one; {NAME_IT}"


def require_decoded(text: str) -> str:
    if not text.isascii() and (found := UNDECODED.search(text)):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"cannot be read: line {line} {undecoded_cause(text)}")
    return text
