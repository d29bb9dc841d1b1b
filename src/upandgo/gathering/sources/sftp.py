"""A folder on an SFTP server whose host key is known."""

import asyncio
import posixpath
import stat
import threading
from collections.abc import Awaitable, Generator
from contextlib import suppress
from functools import cache
from pathlib import PurePosixPath
from typing import TypeVar
from urllib.parse import unquote, urlsplit

from upandgo.gathering.sources.backend import (
    CHUNK_BYTES,
    Backend,
    Folder,
    Listing,
    SiteUnreachable,
    SourceFile,
    partial_path,
)
from upandgo.gathering.sources.ssh import asyncssh, log_in

Result = TypeVar("Result")


@cache
def _event_loop() -> asyncio.AbstractEventLoop:
    """Start the loop on which all SFTP connections run."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="upandgo-sftp", daemon=True).start()
    return loop


class SftpBackend(Backend):
    """Runs asyncssh's calls on a thread of their own, and waits for each."""

    _ssh: asyncssh.SSHClientConnection | None = None

    def connect(self) -> None:
        self._loop = _event_loop()
        self._ssh = self._run(log_in(self.source, self.connection, self.credentials))
        self._sftp = self._run(self._ssh.start_sftp_client(path_errors="surrogateescape"))
        path = unquote(urlsplit(self.source).path)
        from_home = path in ("", "/~") or path.startswith("/~/")
        self._root = (path[3:] or ".") if from_home else path

    def list_folder(self, folder: Folder) -> Listing:
        here = PurePosixPath(str(self._run(self._sftp.realpath(self._on_server(folder.path)))))
        above: tuple[PurePosixPath, ...] = folder.cursor or ()
        listing = Listing()
        if any(ancestor.is_relative_to(here) for ancestor in above):
            return listing
        for entry in self._run(self._sftp.readdir(str(here))):
            name, facts = str(entry.filename), entry.attrs
            if name in (".", ".."):
                continue
            try:
                name.encode()
            except UnicodeEncodeError:
                raise SiteUnreachable(
                    f"A name in the folder '{folder.path or '.'}' is not in UTF-8. Rename it."
                ) from None
            path = posixpath.join(folder.path, name)
            if stat.S_ISLNK(facts.permissions or 0):
                facts = self._follow_link(path) or facts
            if stat.S_ISDIR(facts.permissions or 0):
                listing.folders.append(Folder(path, (*above, here)))
            elif stat.S_ISREG(facts.permissions or 0):
                listing.files.append(_file(path, facts))
        return listing

    def describe(self, path: str) -> SourceFile:
        return _file(path, self._run(self._sftp.stat(self._on_server(path))))

    def read(self, path: str) -> Generator[bytes, None, None]:
        file = self._run(self._sftp.open(self._on_server(path), "rb"))
        try:
            while chunk := self._run(file.read(CHUNK_BYTES)):
                assert isinstance(chunk, bytes)
                yield chunk
        finally:
            # Not waited for, because the connection may be the reason that reading stopped.
            asyncio.run_coroutine_threadsafe(file.close(), self._loop)

    def write(self, path: str, content: bytes) -> None:
        self._run(self._write(self._on_server(path), content))

    def remove(self, path: str) -> None:
        self._run(self._sftp.remove(self._on_server(path)))

    def close(self) -> None:
        if self._ssh:
            self._loop.call_soon_threadsafe(self._ssh.abort)

    async def _write(self, target: str, content: bytes) -> None:
        sftp, partial = self._sftp, partial_path(target)
        if not await sftp.isdir(folder := posixpath.dirname(target)):
            await sftp.makedirs(folder)
        with suppress(asyncssh.SFTPNoSuchFile):
            await sftp.remove(partial)
        async with sftp.open(partial, "xb") as file:
            await file.write(content)
        try:
            await sftp.posix_rename(partial, target)
        except asyncssh.SFTPOpUnsupported:
            # Plain SFTP cannot rename onto a file, which is then absent for a moment.
            with suppress(asyncssh.SFTPNoSuchFile):
                await sftp.remove(target)
            await sftp.rename(partial, target)

    def _run(self, call: Awaitable[Result]) -> Result:
        """Wait for a call, and raise the errors that `Source` knows for a path."""
        # `Source` gives up first. This later limit only ends what it leaves behind.
        limited = asyncio.wait_for(call, 2 * self.connection.timeout_s)
        try:
            return asyncio.run_coroutine_threadsafe(limited, self._loop).result()
        except (asyncssh.SFTPNoSuchFile, asyncssh.SFTPNoSuchPath) as error:
            raise FileNotFoundError(error.reason) from None
        except asyncssh.SFTPPermissionDenied as error:
            raise PermissionError(error.reason) from None

    def _on_server(self, path: str) -> str:
        return posixpath.join(self._root, path) if path else self._root

    def _follow_link(self, link: str) -> asyncssh.SFTPAttrs | None:
        """Describe a link's target, or give None if it has none."""
        try:
            return self._run(self._sftp.stat(self._on_server(link)))
        except (OSError, asyncssh.SFTPError):
            # Raises if the cause was a lost connection.
            self._run(self._sftp.stat(self._root))
            return None


def _file(path: str, facts: asyncssh.SFTPAttrs) -> SourceFile:
    size, modified_at = facts.size or 0, facts.mtime or 0
    return SourceFile(path, size, float(modified_at), f"{size}:{modified_at}", needs_rehash=True)
