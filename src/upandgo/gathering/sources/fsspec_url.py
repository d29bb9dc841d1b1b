"""Any other storage that fsspec knows. The credentials are passed as its options."""

import posixpath
import uuid
from collections.abc import Generator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from fsspec.core import url_to_fs

from upandgo.gathering.sources.backend import (
    CHUNK_BYTES,
    Backend,
    Folder,
    Listing,
    SiteUnreachable,
    SourceFile,
)

# What the various file systems call these, in lower case.
_TIME_FIELDS = ("mtime", "lastmodified", "last_modified", "updated", "modify", "created")
_CONTENT_FIELDS = ("etag", "md5hash", "crc32c", "crc", "generation")


class FsspecBackend(Backend):
    def connect(self) -> None:
        try:
            self._files, root = url_to_fs(
                self.source, skip_instance_cache=True, use_listings_cache=False, **self.credentials
            )
        except ImportError as error:
            raise SiteUnreachable(f"Its kind of URL needs another package: {error}.") from None
        self._root = root.rstrip("/")
        self._visit = uuid.uuid4().hex

    def list_folder(self, folder: Folder) -> Listing:
        here = self._full(folder.path)
        listing = Listing()
        for entry in self._files.ls(here, detail=True):
            name = entry["name"].strip("/")
            if name == here.strip("/"):
                continue
            path = posixpath.join(folder.path, posixpath.basename(name))
            if entry["type"] == "directory":
                listing.folders.append(Folder(path))
            elif entry["type"] == "file":
                is_whole = entry.get("size") is not None
                listing.files.append(self._file(path, entry) if is_whole else self.describe(path))
        return listing

    def describe(self, path: str) -> SourceFile:
        return self._file(path, self._files.info(self._full(path)))

    def read(self, path: str) -> Generator[bytes, None, None]:
        with self._files.open(self._full(path), "rb") as file:
            while chunk := file.read(CHUNK_BYTES):
                yield chunk

    def _full(self, path: str) -> str:
        return "/".join(filter(None, (self._root, path)))

    def _file(self, path: str, entry: dict[str, Any]) -> SourceFile:
        facts = {name.lower(): value for name, value in entry.items() if value is not None}
        times = [_seconds(facts[name]) for name in _TIME_FIELDS if name in facts]
        marks = [str(facts[name]) for name in _CONTENT_FIELDS if name in facts]
        # With no sign of change to go by, the file has to be read on every visit.
        signs = marks or [repr(time) for time in times if time] or [self._visit]
        size = int(facts.get("size", 0))
        return SourceFile(
            path,
            size,
            times[0] if times else 0.0,
            ":".join([str(size), *signs]),
            needs_rehash=not marks and any(times),
        )


def _seconds(time: Any) -> float:
    """Unix time from a number, a datetime, ISO text or FTP's stamp; 0 if it is none of them."""
    if isinstance(time, str):
        with suppress(ValueError):
            time = datetime.fromisoformat(f"{time[:8]}T{time[8:]}" if time[:14].isdigit() else time)
    if isinstance(time, datetime):
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    return float(time) if isinstance(time, int | float) else 0.0
