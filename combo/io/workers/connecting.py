"""`cluster`."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec

from combo.base.errors import ComboError
from combo.io.workers.protocol import chosen


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Inside the block, whatever takes `jobs` runs on the workers of the Dask scheduler at `address`.

    The results are the same as on one core, and `jobs` is not used. None leaves the work where it was.
    """
    if address is None:
        yield
        return
    if not isinstance(address, str) or not address.strip():
        raise ComboError(f"{address!r} is not a Dask scheduler's address, such as tcp://10.0.0.1:8786.")
    if find_spec("distributed") is None:
        raise ComboError("a cluster needs Dask. Install it with: pip install 'combo-mt[cluster]'")
    import dask.config
    from distributed import Client
    from distributed.comm import get_address_host_port, parse_address

    from combo.io.workers.dask_client import Cluster

    with ExitStack() as stack:
        # Dask logs each mishap with a traceback. Those that matter are raised, in the user's terms.
        log = logging.getLogger("distributed")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)
        # A task may hold parameters that are in no file yet, and is sent only once.
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
        try:
            if parse_address(address)[0] != "inproc":
                get_address_host_port(address)  # A client that fails on this cannot be closed.
            client = Client(address, set_as_default=False, name="combo")
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise ComboError(
                f"cannot reach a Dask scheduler at {address} ({_cause(error)}). Check the address, that the "
                "scheduler runs, and for tls:// the certificates in Dask's configuration."
            ) from None
        workers = Cluster(client, address)
        stack.callback(workers.close)
        workers.check()
        stack.callback(chosen.set, chosen.get())
        chosen.set(workers)
        yield


def _cause(error: BaseException) -> str:
    return str(error).partition("\n")[0].rstrip(".") or type(error).__name__
