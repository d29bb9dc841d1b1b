"""Access to a site's files: in a folder, by SFTP, in S3 or at any other fsspec URL."""

from typing import TypeVar

from upandgo.gathering.sources.backend import (
    Backend,
    FileUnavailable,
    SiteUnreachable,
    SourceFile,
)
from upandgo.gathering.sources.credentials import BlockLoader, read_credentials
from upandgo.gathering.sources.folder import FolderBackend
from upandgo.gathering.sources.outbox import Outbox
from upandgo.gathering.sources.source import Source
from upandgo.schemas.connection import Connection, is_url
from upandgo.schemas.study import RecordingGroup

__all__ = [
    "FileUnavailable",
    "SiteUnreachable",
    "Source",
    "SourceFile",
    "open_outbox",
    "open_source",
]

Opened = TypeVar("Opened", bound=Source)


def open_source(group: RecordingGroup, load_block: BlockLoader | None = None) -> Source:
    """Open a group's source for reading, as a context manager. It connects at its first call.

    `load_block` gives the fields of the Prefect block that the settings name.
    Raises `SiteUnreachable` if the credentials cannot be had.
    """
    return _open(Source, group.source, group.connection, load_block)


def open_outbox(address: str, connection: Connection, load_block: BlockLoader | None) -> Outbox:
    """Open an address for writing, in the same way as `open_source`."""
    return _open(Outbox, address, connection, load_block)


def _open(
    kind: type[Opened], address: str, connection: Connection, load_block: BlockLoader | None
) -> Opened:
    credentials = read_credentials(connection, load_block)
    backend = _backend_class(address)
    secrets = [value for value in credentials.values() if isinstance(value, str)]
    return kind(lambda: backend(address, connection, credentials), address, connection, secrets)


def _backend_class(source: str) -> type[Backend]:
    if not is_url(source):
        return FolderBackend
    scheme = source.partition("://")[0].lower()
    if scheme in ("sftp", "ssh"):
        from upandgo.gathering.sources.sftp import SftpBackend

        return SftpBackend
    if scheme in ("s3", "s3a"):
        from upandgo.gathering.sources.s3 import S3Backend

        return S3Backend
    from upandgo.gathering.sources.fsspec_url import FsspecBackend

    return FsspecBackend
