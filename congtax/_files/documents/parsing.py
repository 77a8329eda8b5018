"""Strict JSON: parsing it, fitting it to a schema, and writing it."""

import gc
import gzip
import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar, get_args

import msgspec

from congtax._base.atomic import write_file
from congtax._base.errors import InputError, quote, suggest
from congtax._files.text import limits
from congtax._files.text.source import PathLike, as_path

_Schema = TypeVar("_Schema")
_HINTS = {
    "NaN|Infinity": "only finite numbers will do",
    r"//|/\*": "JSON has no comments",
    "['‘’“”„]": 'JSON takes straight double quotes (")',
}


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, which would walk a growing document again and again."""
    if running := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def parse_json(text: str) -> Any:
    limits.check_values(text, ",:[{")
    try:
        limits.check_depth(text.encode())
        with bulk_allocation():
            document = msgspec.json.decode(text)
            # A duplicate key is dropped along with its colon, so a count shows if there is one.
            escaped = "\\" in text and ("\\u003a" in text or "\\u003A" in text)
            if escaped or msgspec.json.encode(document).count(b":") != text.count(":"):
                pairs = json.loads(text, object_pairs_hook=_Pairs, parse_int=len, parse_float=len)
                _find_duplicate(pairs, "$")
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(_syntax_message(text, str(error))) from None
    return document


def _syntax_message(text: str, cause: str) -> str:
    if not text.strip():
        return "it is empty; a JSON document was expected"
    found = re.search(r" \(byte (\d+)\)", cause)
    if not found:
        return f"not valid JSON: {cause}"
    raw, at = text.encode(errors="replace"), int(found[1])
    line, near = raw.count(b"\n", 0, at) + 1, raw[max(at - 15, 0) : at + 15].decode(errors="ignore")
    hint = next((f"; {mend}" for sign, mend in _HINTS.items() if re.search(sign, near)), "")
    if "trailing characters" in cause:
        hint = "; a file holds one document (for one on each line, use congtax batch)"
    return f"line {line}: {cause[: found.start()]} near {quote(near)}{hint}"


class _Pairs(list[tuple[str, Any]]):
    """An object's keys and values, duplicates included."""


def _find_duplicate(value: Any, path: str) -> None:
    if isinstance(value, _Pairs):
        seen = set()
        for key, item in value:
            if key in seen:
                raise InputError(f"{path}: duplicate key {quote(key)}; rename or remove one")
            seen.add(key)
            _find_duplicate(item, child(path, key))
    elif isinstance(value, list):
        for position, item in enumerate(value):
            if isinstance(item, list):
                _find_duplicate(item, f"{path}[{position}]")


def child(path: str, key: object) -> str:
    plain = isinstance(key, str) and key.isidentifier() and len(key) < 80
    return f"{path}.{key}" if plain else f"{path}[{quote(key)}]"


def fit(value: Any, schema: type[_Schema] | Any, path: str = "$") -> _Schema:
    """Convert to a msgspec schema, or refuse with the JSON path and the value found there."""
    try:
        with bulk_allocation():
            fitted: _Schema = msgspec.convert(value, schema)
    except (msgspec.ValidationError, UnicodeError, OverflowError) as error:
        try:  # a document built in Python may hold NumPy's numbers and arrays
            value = msgspec.to_builtins(value, builtin_types=[bytes], enc_hook=lambda x: x.tolist())
            fitted = msgspec.convert(value, schema)
        except msgspec.ValidationError as remaining:
            raise InputError(_schema_message(value, schema, path, str(remaining))) from None
        except (AttributeError, TypeError, ValueError, OverflowError, RecursionError):
            raise InputError(_schema_message(value, schema, path, str(error))) from None
    return fitted


def fit_values(values: Mapping[str, Any], schema: Any, path: str) -> list[Any]:
    """`fit` for every value of a mapping; msgspec alone would not name the key at fault."""
    try:
        with bulk_allocation():
            fitted: list[Any] = msgspec.convert(list(values.values()), list[schema])
    except (msgspec.ValidationError, UnicodeError, OverflowError):
        fitted = [fit(value, schema, child(path, key)) for key, value in values.items()]
    return fitted


def _schema_message(value: Any, schema: Any, path: str, error: str) -> str:
    cause, _, inner = error.rpartition(" - at `$") if " - at `$" in error else (error, "", "")
    inner = inner.rstrip("`")
    place = path + inner
    if unknown := re.match(r"Object contains unknown field `(.*)`$", cause, re.DOTALL):
        keys = _keys(schema, value) if not inner else []
        mend = f"; the keys here are {', '.join(keys)}" if keys else ""
        return f"{place}: unknown key {quote(unknown[1])}{suggest(unknown[1], keys)}{mend}"
    cause = cause[0].lower() + cause[1:]
    if "missing required" in cause:
        return f"{place}: {cause}"
    try:
        for key, position in re.findall(r"\.(\w+)|\[(\d+)\]", inner):
            value = value[key or int(position)]
    except (LookupError, TypeError):
        return f"{place}: {cause}"
    if inner == ".type":
        types = [option.__struct_config__.tag for option in get_args(schema)]
        return f"{place} is {quote(value)}{suggest(value, types)}; use one of {', '.join(types)}"
    return f"{place} is {quote(value)}: {cause}"


def _keys(schema: Any, value: Any) -> list[str]:
    """The keys that `value` may have: of a tagged union, those of its own type alone."""
    tag = value.get("type") if isinstance(value, Mapping) else None
    options = get_args(schema) or (schema,)
    tagged = (o for o in options if hasattr(o, "__struct_config__"))
    options = tuple(o for o in tagged if o.__struct_config__.tag == tag) or options
    fields = (key for option in options for key in getattr(option, "__struct_fields__", ()))
    return list(dict.fromkeys(fields))


def check_header(document: Any, name: str, version: int = 1) -> None:
    """Refuse another kind of document, or a later version. Both keys may be absent."""
    if not isinstance(document, Mapping):
        raise InputError(f"$ is {quote(document)}; a {name} document is a JSON object")
    if document.get("format", name) != name:
        raise InputError(f"$.format is {quote(document['format'])}; {name!r} was expected")
    found = document.get("version", version)
    if type(found) is not int or found < 1:
        raise InputError(
            f"$.version is {quote(found)}; it must be a whole number from 1, with no quotes or "
            f"decimal point. Write {version}"
        )
    if found > version:
        raise InputError(
            f"$.version is {quote(found)}; this release reads version {version}. "
            "A later version needs a later congtax"
        )


def finite(value: float) -> float | None:
    """JSON has no infinity, so documents hold null."""
    return value if math.isfinite(value) else None


def encode_json(document: Any) -> bytes:
    return msgspec.json.encode(document) + b"\n"


def save_json(path: PathLike, document: Any) -> None:
    """Write a document atomically, gzipped if the name ends in .gz."""
    target, data = as_path(path), encode_json(document)
    write_file(target, gzip.compress(data, 6, mtime=0) if target.suffix == ".gz" else data)
