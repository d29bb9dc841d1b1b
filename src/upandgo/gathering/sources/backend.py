"""What one kind of storage must do, and the errors of a source."""

import posixpath
from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from typing import Any

from upandgo.schemas.connection import Connection
from upandgo.schemas.errors import UpandgoError

CHUNK_BYTES = 1 << 18


class SiteUnreachable(UpandgoError):
    """A whole source cannot be read. The message holds no credential."""

    exit_status = 3


class FileUnavailable(UpandgoError):
    """One file has gone, or may not be read."""


@dataclass(frozen=True, order=True)
class SourceFile:
    """A file in a source. `fingerprint` changes when its content does, as far as it can be told.

    `needs_rehash` marks a fingerprint that is only a size and a time. It stays the same if
    another file of that size and time takes the name, and only reading the file shows that.
    """

    path: str
    size_bytes: int
    modified_at: float
    fingerprint: str
    needs_rehash: bool = False


@dataclass(frozen=True)
class Folder:
    """Something still to be listed: a folder, or a bucket's next page."""

    path: str = ""
    # What the backend needs to go on from here.
    cursor: Any = None


@dataclass
class Listing:
    files: list[SourceFile] = field(default_factory=list)
    folders: list[Folder] = field(default_factory=list)


def partial_path(path: str) -> str:
    """Name the hidden file that is written first. The next write replaces one left by a crash."""
    folder, name = posixpath.split(path)
    return posixpath.join(folder, f".{name}.partial")


class Backend(ABC):
    """A connection to one source, with paths relative to it. `Source` times and retries its calls.

    Raise `FileNotFoundError` or `PermissionError` for a path, and `SiteUnreachable` for what a
    retry cannot fix. Any other error is retried on a new connection.
    """

    def __init__(self, source: str, connection: Connection, credentials: Mapping[str, Any]) -> None:
        self.source = source
        self.connection = connection
        self.credentials = credentials

    @abstractmethod
    def connect(self) -> None: ...

    @abstractmethod
    def list_folder(self, folder: Folder) -> Listing: ...

    @abstractmethod
    def describe(self, path: str) -> SourceFile: ...

    @abstractmethod
    def read(self, path: str) -> Generator[bytes, None, None]:
        """A file's content in chunks, each of which must arrive within the time-out."""

    def write(self, path: str, content: bytes) -> None:
        """Create or replace a file in one step, and create the folders that it needs."""
        raise SiteUnreachable("Only a folder, an SFTP server or an S3 bucket can be written to.")

    def remove(self, path: str) -> None:
        raise SiteUnreachable("Only a folder, an SFTP server or an S3 bucket can be written to.")

    def close(self) -> None:  # noqa: B027
        """Let go of the connection, also while another thread hangs in a call."""
