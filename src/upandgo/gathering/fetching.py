"""Fetching a source's recordings into the archive, each one as it arrives."""

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from uuid import uuid4

from upandgo.core.files import sha256_of
from upandgo.gathering.archive import Archive, LedgerEntry
from upandgo.gathering.inventory import FileRecord
from upandgo.gathering.sources import FileUnavailable, Source, SourceFile
from upandgo.readers.limits import MAX_FILE_BYTES
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds

# Each write of the ledger takes time, so the files that arrive within this time share one.
ARCHIVE_EVERY_S = 2.0
# With this share, every file is read again within twenty runs.
REHASH_SHARE = 0.05
# Files with one size and time can swap names unseen, so this many more of them are read again.
LOOKALIKES_PER_RUN = 4


@dataclass(frozen=True)
class FetchedFile:
    """A copy of a site's file in the scratch folder."""

    path: Path
    sha256: str


def fetch(source: Source, file: SourceFile, scratch: Path) -> FetchedFile | Finding:
    """Copy a file as it was listed, or return the reason why that failed."""
    if file.size_bytes > MAX_FILE_BYTES:
        return kinds.FILE_OVER_LIMIT.found(
            f"The file has {file.size_bytes:,} bytes; the limit is {MAX_FILE_BYTES:,}."
        )
    copy = scratch / uuid4().hex
    try:
        source.fetch(file.path, copy)
        is_whole = source.describe(file.path).fingerprint == file.fingerprint
    except FileUnavailable as error:
        return kinds.FILE_UNAVAILABLE.found(str(error))
    if not is_whole:
        return kinds.FILE_BEING_WRITTEN.found("The file changed while it was fetched.")
    return FetchedFile(copy, sha256_of(copy))


def fetch_hash(source: Source, file: SourceFile, scratch: Path) -> str | None:
    """Return the hash of a file without keeping it, or None if it cannot be fetched."""
    if isinstance(fetched := fetch(source, file, scratch), Finding):
        return None
    fetched.path.unlink()
    return fetched.sha256


def due_for_rehash(files: Sequence[SourceFile], known: Mapping[str, FileRecord]) -> set[SourceFile]:
    """Choose the files to read again, of those whose listing could hide a change of content."""
    unproven = sorted(
        (file for file in files if file.needs_rehash and file.path in known),
        key=lambda file: (known[file.path].hashed_in or "", file.path),
    )
    alike = Counter(file.fingerprint for file in unproven)
    count = math.ceil(REHASH_SHARE * len(unproven))
    lookalikes = [file for file in unproven[count:] if alike[file.fingerprint] > 1]
    return {*unproven[:count], *lookalikes[:LOOKALIKES_PER_RUN]}


class Arrivals:
    """Moves fetched files into the archive as they come, however the fetching ends."""

    def __init__(self, archive: Archive, site: str, scratch: Path) -> None:
        self._archive, self._site, self._scratch = archive, site, scratch
        self._waiting: dict[LedgerEntry, Path] = {}
        self._archived_at_s = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._flush()

    def add(self, entry: LedgerEntry, path: Path) -> None:
        self._waiting[entry] = path
        if time.monotonic() - self._archived_at_s > ARCHIVE_EVERY_S:
            self._flush()

    def _flush(self) -> None:
        waiting, self._waiting = self._waiting, {}
        self._archive.add(self._site, waiting, self._scratch)
        self._archived_at_s = time.monotonic()
