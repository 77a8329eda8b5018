"""The games that a file, a folder or a glob stands for, in an order that never varies."""

import glob
import hashlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path

from congtax._base.checks import as_path
from congtax._base.documents import encode_json
from congtax._base.errors import InputError, printable, quote
from congtax._files import folders
from congtax._files.load import load
from congtax._files.text.source import plain_name, read_text
from congtax._model.base import AnyGame
from congtax._solving.batch.lines import is_lines, read_lines
from congtax._solving.batch.results import Fingerprints, holds_results
from congtax._solving.batch.solver import Job, is_document


class Inputs:
    """Yields each game's source and job. A job carries its game, so workers need no files."""

    def __init__(self, given: str, out: Path, pack: bool = False) -> None:
        path = as_path(given)
        if os.path.isdir(path):
            self._root, found = path, _in_folder(path)
        elif os.path.exists(path):
            _require_input(path, out)
            self._root, found = path.parent, [path]
        else:
            self._root, found = _fixed_part(path), list(map(Path, glob.glob(given, recursive=True)))
        self._given, self._pack = given, pack
        self._named = os.path.isfile(path)
        self._paths = sorted({str(each) for each in found if not _is_output(each, out)})
        if not self._paths:
            raise InputError(
                f"{given}: no games found; give a JSON Lines file, a folder of game documents, "
                "or a glob that matches some"
            )

    def __iter__(self) -> Iterator[tuple[str, Job]]:
        for path in map(Path, self._paths):
            # Relative, so that a batch resumes from any working folder, and after a move.
            source = printable(Path(os.path.relpath(path, self._root)).as_posix())
            if is_lines(path) or (self._named and not _is_one_game(path)):
                for number, line in read_lines(path):
                    yield f"{source}:{number}", line
            else:
                yield source, _read(path, self._pack)

    def survey(self) -> Fingerprints:
        """Saved results hold these, so the way that they are made cannot change."""
        digest, found = hashlib.sha256(), Fingerprints()
        with warnings.catch_warnings(action="ignore"):  # the run itself will give them
            for source, job in self:
                for part in source.encode(), _content(job):
                    digest.update(len(part).to_bytes(8, "little"))
                    digest.update(part)
                found.append(digest.digest())
        if not found.total:
            mend = "give one game document on each line"
            warnings.warn(f"{self._given}: the input is empty; {mend}", stacklevel=2)
        return found


def _in_folder(folder: Path) -> list[Path]:
    files = [file for file in folders.files_in(folder) if is_document(file) or is_lines(file)]
    return files + folders.tntp_networks(folder) or folders.cluster_tables(folder)[1:2]


def _fixed_part(pattern: Path) -> Path:
    return next((p for p in pattern.parents if not set("*?[") & set(str(p))), Path())


def _is_one_game(path: Path) -> bool:
    return plain_name(path).endswith((".json", ".tntp", ".csv", ".tsv", ".xlsx", ".parquet"))


def _require_input(path: Path, out: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path}: a batch reads its input twice; save it to a file first")
    if _is_output(path, out):
        raise InputError(f"{quote(str(path))} is the output, or holds results; give the games")


def _is_output(path: Path, out: Path) -> bool:
    """This run's output under any name, or that of an earlier batch."""
    try:
        return (out.exists() and path.samefile(out)) or (is_lines(path) and holds_results(path))
    except OSError:  # reading it will name the cause
        return False


def _read(path: Path, pack: bool) -> Job:
    try:
        return read_text(path) if is_document(path) and path.is_file() else load(path, pack=pack)
    except InputError as error:
        return error


def _content(job: Job) -> bytes:
    if isinstance(job, AnyGame):  # it may come from several files
        return encode_json(job.to_dict())
    return job.encode("utf-8", "surrogatepass") if isinstance(job, str) else b""
