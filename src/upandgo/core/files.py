"""Hashing a file, and replacing one in a single step."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def replacing(target: Path, *, scratch: Path | None = None, durable: bool = True) -> Iterator[Path]:
    """Give a path to write to, which then takes the place of `target` in one step.

    A `durable` file survives a power cut, but we must wait for the disk.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = (scratch or target.parent) / f".{uuid4().hex}.partial"
    try:
        yield partial
        if durable:
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
