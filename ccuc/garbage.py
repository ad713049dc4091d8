"""Keep Python's garbage collector from searching objects that last as long as the process.

The scientific libraries make some 300,000 as they load. Left alone, the collector goes through them
again and again, and a last time on exit, which together takes a third of a short job's start.
"""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause the collector, as for an import, and leave it as it was found."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def collect_seldom() -> None:
    """For a process that is ccuc's own, a command or a worker. The setting is not undone."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)  # The system takes the memory back at once.
