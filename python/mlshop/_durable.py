"""Lets work under joblib's Dask backend outlive a worker."""

from functools import partial
from typing import Any


class DurableClient:
    """A Dask client for `joblib.parallel_config(backend="dask", client=DurableClient(client))`.

    joblib scatters each large argument to one worker, and a search fails if that worker dies.
    Through this client the argument is the result of a task, which the scheduler can run again.
    The price is a copy in the scheduler's memory.
    """

    def __init__(self, client: Any) -> None:
        self._client = client

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_client"), name)

    def scatter(self, data: Any, *, asynchronous: bool = False, **_: Any) -> Any:
        """joblib awaits this for one argument, and calls it for the list `scatter=`."""

        def keep(value: Any) -> Any:
            # Dask would look for keys and futures inside an argument, but not inside a function.
            return self._client.submit(partial(_argument, value), pure=False)

        async def keep_one() -> Any:
            return keep(data)

        return keep_one() if asynchronous else list(map(keep, data))


def _argument(value: Any) -> Any:
    return value
