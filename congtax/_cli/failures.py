"""Whatever goes wrong in a command becomes one line on standard error and an exit code."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from congtax._base.errors import InputError, printable
from congtax._cli.output import note

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


class GuardedGroup(click.Group):
    # Inside these two, since click's own handlers would turn Ctrl-C and a closed pipe into exit 1.
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _guard():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _guard(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note("warning", message)
            return super().invoke(ctx)


@contextmanager
def _guard() -> Iterator[None]:
    try:
        yield
    except click.UsageError as error:  # it may repeat an argument as it was typed
        with suppress(AttributeError):
            error.message = printable(error.message)  # type: ignore[misc]
        raise
    except InputError as error:
        note("error", error)
        sys.exit(BAD_INPUT)
    except BrokenPipeError:  # the reader has had enough, as `head` does
        _drop_output()
        sys.exit(0)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        note("error", f"{place}{error.strerror or error}")
        _drop_output()
        sys.exit(BAD_INPUT)
    except MemoryError:
        note("error", "out of memory; the game is too large for this machine")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        note("congtax", "interrupted")
        sys.exit(INTERRUPTED)


def _drop_output() -> None:
    """Python flushes standard output at exit, which would fail again, and loudly."""
    with suppress(OSError, ValueError, AttributeError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
