"""Access to a site's files, with a time limit and retries on every call."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Self

from upandgo.gathering.sources.backend import (
    Backend,
    FileUnavailable,
    Folder,
    Listing,
    SiteUnreachable,
    SourceFile,
)
from upandgo.gathering.sources.deadline import Result, call_with_timeout
from upandgo.schemas.connection import Connection, without_credentials

_PATH_ERRORS = (FileNotFoundError, NotADirectoryError, IsADirectoryError, PermissionError)
# A backstop against a loop of links that a server does not reveal.
_MAX_FOLDER_DEPTH = 32


class RetriesExhausted(Exception):
    """A call failed for good. Whether the source or only one path is at fault is still open."""


class _TargetError(Exception):
    """Carries a fault of our own disk past the retries, which are for the source's."""


class Source:
    """A site's files, read-only. Use it from one thread at a time.

    Calls raise `SiteUnreachable`, or `FileUnavailable` if only their file is at fault. After
    `list_files`, `unreadable_folders` names the subfolders that could not be listed.
    """

    def __init__(
        self,
        new_backend: Callable[[], Backend],
        address: str,
        connection: Connection,
        secrets: Iterable[str] = (),
    ) -> None:
        self.address = without_credentials(address)
        self.unreadable_folders: list[str] = []
        self._new_backend = new_backend
        self._connection = connection
        self._secrets = sorted(secrets, key=len, reverse=True)
        self._backend: Backend | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._disconnect()

    def list_files(self) -> list[SourceFile]:
        """Every file at any depth, sorted by path."""
        files: list[SourceFile] = []
        waiting = [Folder()]
        self.unreadable_folders = []
        while waiting:
            listing = self._list(waiting.pop())
            files += listing.files
            waiting += [f for f in listing.folders if f.path.count("/") < _MAX_FOLDER_DEPTH]
        return sorted(files)

    def describe(self, path: str) -> SourceFile:
        """A file as it is now."""
        return self._on_file(path, lambda backend: self._timed(partial(backend.describe, path)))

    def fetch(self, path: str, target: Path) -> None:
        """Copy a file, or leave no target. A full disk here raises its own `OSError`."""
        try:
            self._on_file(path, partial(self._copy, path, target))
        except BaseException as error:
            with suppress(OSError):
                target.unlink()
            if isinstance(error, _TargetError):
                raise error.args[0] from None
            raise

    def _list(self, folder: Folder) -> Listing:
        try:
            return self._retried(lambda backend: self._timed(partial(backend.list_folder, folder)))
        except PermissionError:
            cause = "Access is denied. Check the credentials and the folder's permissions."
        except _PATH_ERRORS:
            if folder.path:
                return Listing()
            cause = "There is no such folder. Check source in the settings."
        except RetriesExhausted as error:
            cause = str(error)
            if folder.path and not self._is_reachable():
                raise self._unreachable(cause) from None
        if not folder.path:
            raise self._unreachable(cause)
        self.unreadable_folders.append(folder.path)
        return Listing()

    def _copy(self, path: str, target: Path, backend: Backend) -> None:
        chunks = backend.read(path)
        _on_target(target.write_bytes, b"")
        while (chunk := self._timed(lambda: next(chunks, None))) is not None:
            _on_target(partial(_append, target), chunk)

    def _on_file(self, path: str, call: Callable[[Backend], Result]) -> Result:
        try:
            return self._retried(call)
        except PermissionError:
            cause = "access is denied"
        except _PATH_ERRORS:
            cause = "it is no longer there"
        except RetriesExhausted as error:
            if not self._is_reachable():
                raise self._unreachable(str(error)) from None
            cause = f"its source answers, but does not deliver it. {error}".rstrip(".")
        raise FileUnavailable(f"{path} cannot be read: {cause}.")

    def _is_reachable(self) -> bool:
        """Check that the source can still be listed, so that one bad file stops no other."""
        try:
            self._timed(partial(self._connected().list_folder, Folder()))
        except Exception:
            self._disconnect()
            return False
        return True

    def _retried(self, call: Callable[[Backend], Result]) -> Result:
        # Errors are raised outside `except`, so that no library's message is chained to them.
        tries = self._connection.retries + 1
        for attempt in range(tries):
            if attempt:
                time.sleep(self._connection.retry_delay_s * 2 ** (attempt - 1))
            try:
                return call(self._connected())
            except (_TargetError, *_PATH_ERRORS):
                raise
            except SiteUnreachable as error:
                cause = str(error)
                self._disconnect()
                break
            except Exception as error:
                said = self._redacted(str(error).rstrip(".")) or type(error).__name__
                cause = f"It failed {'once' if tries == 1 else f'{tries} times'}: {said}."
                self._disconnect()
        raise RetriesExhausted(cause)

    def _connected(self) -> Backend:
        if self._backend is None:
            self._backend = self._new_backend()
            try:
                self._timed(self._backend.connect)
            except _PATH_ERRORS as error:
                raise SiteUnreachable(f"{self._redacted(str(error)).rstrip('.')}.") from None
        return self._backend

    def _disconnect(self) -> None:
        backend, self._backend = self._backend, None
        if backend is not None:
            with suppress(Exception):
                self._timed(backend.close)

    def _timed(self, call: Callable[[], Result]) -> Result:
        return call_with_timeout(self._connection.timeout_s, call)

    def _redacted(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def _unreachable(self, cause: str) -> SiteUnreachable:
        return SiteUnreachable(f"{self.address} cannot be read. {cause}")


def _append(target: Path, chunk: bytes) -> None:
    with target.open("ab") as file:
        file.write(chunk)


def _on_target(write: Callable[[bytes], object], chunk: bytes) -> None:
    try:
        write(chunk)
    except OSError as error:
        raise _TargetError(error) from None
