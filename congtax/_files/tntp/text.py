"""What every TNTP file has: <KEY> value lines, `~` comments and numbered nodes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from congtax._base.errors import InputError, located, quote
from congtax._files.options import warn
from congtax._files.text import limits
from congtax._files.text.numerals import BadNumber, Notation, parse_numbers

_TAG = re.compile(r"^[^\S\n]*<([^<>\n]*)>(.*)", re.MULTILINE)
_WHOLE = re.compile(r"\+?0*([1-9][0-9]*|0)(?:\.0*)?")


def looks_like_tntp(text: str) -> bool:
    return bool(re.match(r"\s*(~|<[a-z _]+>|origin\s+\S+\s+\S+\s*:)", text, re.IGNORECASE))


@dataclass(frozen=True)
class Metadata:
    file: Path
    entries: dict[str, tuple[int, str]]  # each key's line and value

    def place(self, key: str) -> str:
        return f"{self.file}: line {self.entries[key][0]}"

    def text(self, key: str) -> str:
        return self.entries[key][1].partition("~")[0].strip().rstrip("; \t") if key in self else ""

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def number(self, key: str) -> float | None:
        """None if it is absent or not a number."""
        try:
            value = float(parse_numbers([self.text(key)], Notation.POINT)[0])
        except BadNumber:
            return None
        return value if abs(value) < 1e300 else None

    def compare(self, key: str, found: float, slack: float = 0) -> None:
        """Warn if the body does not bear out a declared figure."""
        declared = self.number(key)
        if key in self and (declared is None or abs(declared - found) > slack):
            self.disagree(key, f"the file has {found:,.12g}")

    def disagree(self, key: str, fact: str) -> None:
        warn(self.place(key), f"<{key}> is {quote(self.text(key))}, but {fact}")


def split_metadata(file: Path, text: str) -> tuple[Metadata, str]:
    """The metadata, and the text with its lines left empty."""
    with located(file):
        limits.check_lines(text)
        limits.check_words(text)
    metadata, line, position = Metadata(file, {}), 1, 0
    for found in _TAG.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        key = " ".join(found[1].replace("_", " ").upper().split()).replace("THROUGH", "THRU")
        earlier = metadata.text(key)
        metadata.entries[key] = (line, found[2])
        if key == "FIRST THRU NODE" and earlier not in ("", metadata.text(key)):
            raise InputError(f"{file}: line {line}: <{key}> is given twice; remove one")
    # A header may share the line that ends the metadata.
    return metadata, _TAG.sub(lambda m: f"~{m[2]}" if "END" in m[1].upper() else "", text)


def node_names(cells: Sequence[str]) -> list[str]:
    """TNTP numbers its nodes, so 7, 07 and 7.0 are one. Any other id stays as it is written."""
    names = {cell: found[1] if (found := _WHOLE.fullmatch(cell)) else cell for cell in set(cells)}
    return list(map(names.__getitem__, cells))
