"""A folder on an SFTP server whose host key is known."""

import io
import logging
import posixpath
import stat
from collections.abc import Generator
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

import paramiko
from paramiko.hostkeys import HostKeyEntry, InvalidHostKey

from upandgo.gathering.sources.backend import (
    CHUNK_BYTES,
    Backend,
    Folder,
    Listing,
    SiteUnreachable,
    SourceFile,
)

# paramiko logs a traceback for each failed connection; our own message says what happened.
_QUIET_LOG = logging.getLogger("upandgo.sftp")
_QUIET_LOG.addHandler(logging.NullHandler())
_QUIET_LOG.propagate = False


class _RefuseUnknownHost(paramiko.MissingHostKeyPolicy):
    def __init__(self, known_hosts: Path) -> None:
        self.known_hosts = known_hosts

    def missing_host_key(self, client: Any, hostname: str, key: paramiko.PKey) -> None:
        raise SiteUnreachable(
            f"Its host key is not in {self.known_hosts}. Confirm the fingerprint "
            f"{key.fingerprint} with the site, then add the key, such as with ssh-keyscan."
        )


class SftpBackend(Backend):
    """Uses paramiko itself, to choose the trusted host keys, follow links and close at will."""

    @cached_property
    def _client(self) -> paramiko.SSHClient:
        return paramiko.SSHClient()

    def connect(self) -> None:
        url, timeout_s = urlsplit(self.source), self.connection.timeout_s
        known_hosts = self.connection.known_hosts or Path("~/.ssh/known_hosts").expanduser()
        self._client.set_log_channel(_QUIET_LOG.name)
        self._client.set_missing_host_key_policy(_RefuseUnknownHost(known_hosts))
        _trust(known_hosts, self._client.get_host_keys())
        key, password = self._private_key(), self.credentials.get("password")
        as_the_user = key is None and password is None
        try:
            self._client.connect(
                url.hostname or "",
                url.port or 22,
                username=self.credentials.get("username") or unquote(url.username or "") or None,
                password=password,
                pkey=key,
                allow_agent=as_the_user,
                look_for_keys=as_the_user,
                timeout=timeout_s,
                # Later than our own limit, since paramiko reports this one as a refused login.
                auth_timeout=2 * timeout_s,
                banner_timeout=2 * timeout_s,
            )
        except paramiko.BadHostKeyException as error:
            raise SiteUnreachable(
                f"Its host key has changed, to {error.key.fingerprint}. Ask the site whether that "
                f"is right before you replace the key in {known_hosts}."
            ) from None
        except paramiko.AuthenticationException as error:
            if "transport shut down" in str(error):
                raise
            # Not retried: servers lock an account after a few wrong passwords.
            raise SiteUnreachable("The login was refused. Check the credentials.") from None
        self._sftp = self._client.open_sftp()
        path = unquote(url.path)
        from_home = path in ("", "/~") or path.startswith("/~/")
        self._root = (path[3:] or ".") if from_home else path

    def list_folder(self, folder: Folder) -> Listing:
        here = PurePosixPath(self._sftp.normalize(self._on_server(folder.path)))
        above: tuple[PurePosixPath, ...] = folder.cursor or ()
        listing = Listing()
        if any(ancestor.is_relative_to(here) for ancestor in above):
            return listing
        try:
            entries = self._sftp.listdir_attr(str(here))
        except UnicodeDecodeError:
            raise SiteUnreachable(
                f"A name in the folder '{folder.path or '.'}' is not in UTF-8. Rename it."
            ) from None
        for facts in entries:
            path = posixpath.join(folder.path, facts.filename)
            if stat.S_ISLNK(facts.st_mode or 0):
                facts = self._target_of(path) or facts
            if stat.S_ISDIR(facts.st_mode or 0):
                listing.folders.append(Folder(path, (*above, here)))
            elif stat.S_ISREG(facts.st_mode or 0):
                listing.files.append(_file(path, facts))
        return listing

    def describe(self, path: str) -> SourceFile:
        return _file(path, self._sftp.stat(self._on_server(path)))

    def read(self, path: str) -> Generator[bytes, None, None]:
        with self._sftp.open(self._on_server(path), "rb") as file:
            _prefetch_quietly(file)
            while chunk := file.read(CHUNK_BYTES):
                yield chunk

    def close(self) -> None:
        self._client.close()

    def _on_server(self, path: str) -> str:
        return posixpath.join(self._root, path) if path else self._root

    def _target_of(self, link: str) -> paramiko.SFTPAttributes | None:
        """None for a link that leads nowhere. A lost connection shows as another error."""
        try:
            return self._sftp.stat(self._on_server(link))
        except OSError:
            self._sftp.stat(self._root)
            return None

    def _private_key(self) -> paramiko.PKey | None:
        text = self.credentials.get("private_key")
        if text is None and self.connection.key_file:
            text = self.connection.key_file.read_text(errors="replace")
        if text is None:
            return None
        for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
            with suppress(paramiko.SSHException, ValueError, IndexError):
                return kind.from_private_key(io.StringIO(text), self.credentials.get("passphrase"))
        raise SiteUnreachable(
            "The private key cannot be opened. It must be an OpenSSH key of type Ed25519, ECDSA "
            "or RSA, and an encrypted one needs the credential `passphrase`."
        )


def _prefetch_quietly(file: Any) -> None:
    """paramiko's thread prints a traceback if the connection drops. The next read says so too."""
    ask_ahead = file._prefetch_thread

    def quietly(*arguments: Any) -> None:
        with suppress(EOFError, OSError, paramiko.SSHException):
            ask_ahead(*arguments)

    file._prefetch_thread = quietly
    file.prefetch()


def _trust(known_hosts: Path, trusted: paramiko.HostKeys) -> None:
    """paramiko's own loader fails at the first marked line, such as `@revoked`."""
    text = known_hosts.read_text(errors="replace") if known_hosts.exists() else ""
    lines = [line.split() for line in text.splitlines()]
    revoked = {field for fields in lines if fields[:1] == ["@revoked"] for field in fields}
    for fields in lines:
        if len(fields) < 3 or fields[0].startswith(("#", "@")) or fields[2] in revoked:
            continue
        with suppress(InvalidHostKey, paramiko.SSHException, ValueError):
            entry = HostKeyEntry.from_line(" ".join(fields))
            for host in entry.hostnames if entry else ():
                trusted.add(host, entry.key.get_name(), entry.key)


def _file(path: str, facts: paramiko.SFTPAttributes) -> SourceFile:
    size, modified_at = facts.st_size or 0, facts.st_mtime or 0
    return SourceFile(path, size, float(modified_at), f"{size}:{modified_at}")
