"""Read-only access to a site's files: a folder, SFTP, S3 or any other fsspec URL."""

from upandgo.gathering.sources.backend import (
    Backend,
    FileUnavailable,
    SiteUnreachable,
    SourceFile,
)
from upandgo.gathering.sources.credentials import BlockLoader, read_credentials
from upandgo.gathering.sources.folder import FolderBackend
from upandgo.gathering.sources.source import Source
from upandgo.schemas.connection import is_url
from upandgo.schemas.study import RecordingGroup

__all__ = ["FileUnavailable", "SiteUnreachable", "Source", "SourceFile", "open_source"]


def open_source(group: RecordingGroup, load_block: BlockLoader | None = None) -> Source:
    """A group's source, as a context manager. It connects at its first call.

    `load_block` gives the fields of the Prefect block that the settings name.
    Raises `SiteUnreachable` if the credentials cannot be had.
    """
    credentials = read_credentials(group.connection, load_block)
    backend = _backend_class(group.source)
    return Source(
        lambda: backend(group.source, group.connection, credentials),
        group.source,
        group.connection,
        secrets=credentials.values(),
    )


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
