"""The units of a GMNS network."""

import re
from pathlib import Path

from congtax._files.folders import table
from congtax._files.text.delimited import read_rows
from congtax._files.text.rows import Columns, Rows

_CONFIG = Columns([], long_length=[], speed=[], short_length=[], dataset_name=[], crs=[])
_MILE, _KILOMETRE, _FOOT = 1609.344, 1000.0, 0.3048
_METRES = {
    r"mi|miles?": _MILE,
    r"kms?|kilomet(er|re)s?": _KILOMETRE,
    r"m|met(er|re)s?": 1.0,
    r"ft|foot|feet": _FOOT,
    r"yd|yards?": 3 * _FOOT,
}
_HOURLY, _EACH_SECOND = r"(/|p|per)(h|hr|hour)", r"(/|p|per)(s|sec|second)"
_METRES_AN_HOUR = {
    rf"mph|(mi|miles?){_HOURLY}": _MILE,
    rf"kph|kmh|(kms?|kilomet(er|re)s?){_HOURLY}": _KILOMETRE,
    rf"(m|met(er|re)s?){_EACH_SECOND}": 3600.0,
    rf"fps|(ft|foot|feet){_EACH_SECOND}": 3600 * _FOOT,
}


def minutes_per_unit(folder: Path) -> float | None:
    """The minutes that one unit of length takes at one unit of speed, if config.csv tells."""
    file = table(folder, "config")
    rows = read_rows(file, _CONFIG) if file else None
    if not rows:
        return None
    if len(rows) > 1:
        raise rows.refusal(1, "long_length", "the units belong in one row under the header")
    length = _unit(rows, "long_length", _METRES, "mile, km, m, ft or yd")
    speed = _unit(rows, "speed", _METRES_AN_HOUR, "mph, km/h, m/s or ft/s")
    if length and speed:
        return 60 * (length / speed)
    if length or speed:
        raise rows.refusal(0, "speed" if length else "long_length", "give both units or neither")
    return None


def _unit(rows: Rows, column: str, sizes: dict[str, float], choices: str) -> float | None:
    word = re.sub(r"[\s_.]", "", rows.texts(column, blanks=True)[0]).casefold()
    size = next((size for names, size in sizes.items() if re.fullmatch(names, word)), None)
    if word and size is None:
        raise rows.refusal(0, column, f"use {choices}")
    return size
