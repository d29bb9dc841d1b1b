"""A folder in an S3 bucket, at AWS or at any compatible server."""

import mimetypes
from collections.abc import Generator
from typing import Any

from botocore.exceptions import NoCredentialsError, PartialCredentialsError
from s3fs import S3FileSystem

from upandgo.gathering.sources.backend import (
    CHUNK_BYTES,
    Backend,
    Folder,
    Listing,
    SiteUnreachable,
    SourceFile,
)
from upandgo.gathering.sources.s3_options import s3_options

PAGE_SIZE = 1000


class S3Backend(Backend):
    """With no credentials named, boto's usual search finds them."""

    def connect(self) -> None:
        self._bucket, _, folder = self.source.partition("://")[2].partition("/")
        self._prefix = folder.strip("/") + "/" if folder.strip("/") else ""
        self._files = S3FileSystem(
            **s3_options(self.connection, self.credentials),
            skip_instance_cache=True,
            use_listings_cache=False,
        )
        self._files.retries = 1

    def list_folder(self, folder: Folder) -> Listing:
        """A page of the keys at every depth, so that the time-out holds for any size of site."""
        token = {"ContinuationToken": folder.cursor} if folder.cursor else {}
        page = self._call("list_objects_v2", Prefix=self._prefix, MaxKeys=PAGE_SIZE, **token)
        files = [
            _file(entry["Key"].removeprefix(self._prefix), entry["Size"], entry)
            for entry in page.get("Contents", ())
            if not entry["Key"].endswith("/")
        ]
        more = [Folder(cursor=page["NextContinuationToken"])] if page.get("IsTruncated") else []
        return Listing(files, more)

    def describe(self, path: str) -> SourceFile:
        entry = self._call("head_object", Key=self._prefix + path)
        return _file(path, entry["ContentLength"], entry)

    def read(self, path: str) -> Generator[bytes, None, None]:
        with self._files.open(f"{self._bucket}/{self._prefix}{path}", cache_type="none") as file:
            while chunk := file.read(4 * CHUNK_BYTES):
                yield chunk

    def write(self, path: str, content: bytes) -> None:
        kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
        self._call("put_object", Key=self._prefix + path, Body=content, ContentType=kind)

    def remove(self, path: str) -> None:
        self._call("delete_object", Key=self._prefix + path)

    def _call(self, operation: str, **arguments: Any) -> Any:
        try:
            return self._files.call_s3(operation, Bucket=self._bucket, **arguments)
        except (NoCredentialsError, PartialCredentialsError):
            raise SiteUnreachable(
                "No S3 credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "
                "or name others under connection."
            ) from None


def _file(path: str, size: int, entry: dict[str, Any]) -> SourceFile:
    etag = entry["ETag"].strip('"')
    return SourceFile(path, size, entry["LastModified"].timestamp(), f"{size}:{etag}")
