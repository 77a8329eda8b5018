"""What a worker does with one game."""

import inspect
import os
from collections.abc import Mapping
from concurrent.futures import CancelledError
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

from congtax._base import checks
from congtax._base.checks import as_path
from congtax._base.errors import InputError, quote, suggest
from congtax._base.run import POLL, Run
from congtax._files.documents.kinds import game_from_document, packed
from congtax._files.documents.parsing import parse_json
from congtax._files.load import load
from congtax._files.text.source import plain_name, require_decoded
from congtax._model.base import AnyGame
from congtax._model.listed.game import Game
from congtax._results.solution import Solution
from congtax._solving.batch import chunks
from congtax._solving.solve import BACKENDS, solve

Job = AnyGame | Path | str | Exception  # a str is the text of a document
Outcome = Solution | Exception
_OPTIONS = tuple(inspect.signature(solve).parameters)[1:]


def as_job(given: object) -> Job:
    """Fix the meaning of an input now: its owner may reuse a dict, or change folder."""
    try:
        if isinstance(given, AnyGame):
            return given
        if isinstance(given, Mapping):
            return game_from_document(given)
        if isinstance(given, str | os.PathLike):
            return as_path(given).absolute()
    except Exception as error:
        return _bare(error)
    return InputError(f"{quote(given)} is not a game; give a game, its document, or a path")


def is_document(path: Path) -> bool:
    return plain_name(path).endswith(".json")


class Solver:
    """`solve` with fixed options, from a job to its solution or its error.

    With `pack`, the text of a document is read as `load` would read it with that option.
    """

    def __init__(self, options: Mapping[str, Any], *, local: bool, pack: bool = False) -> None:
        _check(options, local)
        self._options, self._pack = dict(options), pack
        native = options.get("backend", "native") == "native"
        self._scale = max(float(options.get("effort", 1)), 1) * (1 if native else 20)

    def weigh(self, job: Job) -> float:
        if isinstance(job, AnyGame):
            return self._scale * chunks.work_in_game(job)
        if isinstance(job, str):
            return self._scale * chunks.work_in_text(len(job))
        return self._scale * _work_in_file(job) if isinstance(job, Path) else 0

    def __call__(self, job: Job, stop: Event | None) -> Outcome:
        if isinstance(job, Exception):
            return job
        token = POLL.set(None if stop is None else partial(_end_if, stop))
        try:
            if isinstance(job, str):
                job = game_from_document(parse_json(require_decoded(job)))
                job = packed(job) if self._pack else job
            game = load(job) if isinstance(job, Path) else job
            return solve(game, **self._options)
        except Exception as error:
            return _bare(error)
        finally:
            POLL.reset(token)


def _end_if(stop: Event) -> None:
    if stop.is_set():
        raise CancelledError


def _check(options: Mapping[str, Any], local: bool) -> None:
    """Let `solve` judge its options, on a trivial game."""
    for name in options.keys() - _OPTIONS:
        near, known = suggest(name, _OPTIONS), ", ".join(_OPTIONS)
        raise InputError(f"solve has no option {quote(name)}{near}; its options are {known}")
    Run(callback=options.get("callback"))
    backend = checks.one_of("backend", options.get("backend", "native"), BACKENDS)
    # An executor's workers may have a back end that this process lacks.
    trial: dict[str, Any] = dict(options, callback=None, backend=backend if local else "native")
    solve(Game.from_arrays([[0, 1]], [0, 1], [0, 1], [0]), **trial)


def _work_in_file(path: Path) -> float:
    try:
        size = path.stat().st_size
    except (OSError, ValueError):  # it may exist on the workers alone
        return chunks.ALONE
    packing = 1 if path.suffix.lower() == ".json" else 8
    return chunks.work_in_text(size * packing) if is_document(path) else chunks.ALONE


def _bare(error: Exception) -> Exception:
    """A refusal without the frames that would keep its game alive. A fault keeps them."""
    if isinstance(error, InputError | MemoryError):
        error.__traceback__ = error.__context__ = None
    return error
