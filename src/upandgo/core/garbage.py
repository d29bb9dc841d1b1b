"""Less frequent garbage collection, for work that keeps millions of small objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# Python's own default is 700 to 2,000.
NEW_OBJECTS_PER_COLLECTION = 50_000


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """Collect less often in this block, since each full collection visits every live object."""
    usual = gc.get_threshold()
    gc.set_threshold(NEW_OBJECTS_PER_COLLECTION, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
