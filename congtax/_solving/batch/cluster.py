"""Reaching a Dask scheduler."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from importlib import import_module

from congtax._base.errors import InputError, quote


@contextmanager
def dask_executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'congtax[dask]'") from None
    place = f"--scheduler {quote(address)}"
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        mend = "give the address that `dask scheduler` prints"
        raise InputError(f"{place}: cannot connect ({error}); {mend}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except Exception as error:
            if isinstance(error, InputError) or (isinstance(error, OSError) and error.errno):
                raise
            cause = "its work was cancelled" if isinstance(error, CancelledError) else repr(error)
            raise InputError(
                f"{place}: the cluster failed ({cause}); check that it runs, with this release of "
                "congtax on every machine, and give the same command to resume"
            ) from None
