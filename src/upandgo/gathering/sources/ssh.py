"""Logging in to an SSH server: its host key, and the user's password or private key."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from cryptography.utils import CryptographyDeprecationWarning

from upandgo.gathering.sources.backend import SiteUnreachable
from upandgo.schemas.connection import Connection

with warnings.catch_warnings():
    # asyncssh names the old DSA keys in its type annotations, which warns at every start.
    warnings.simplefilter("ignore", CryptographyDeprecationWarning)
    import asyncssh

# Offered after the types of the trusted keys, so that a key of a new type is reported as changed.
_OTHER_HOST_KEY_TYPES = "+ssh-ed25519,ecdsa-sha2-nistp???,rsa-sha2-???"


class _HostCheck(asyncssh.SSHClient):
    """Finds a host's keys in a `known_hosts` file, and explains why a host was not trusted."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.uses_authorities = True
        self.keys: list[asyncssh.SSHKey] = []
        self.authorities: list[asyncssh.SSHKey] = []
        self._refused: asyncssh.SSHKey | None = None
        self._hosts = asyncssh.SSHKnownHosts()
        self._revoked: list[asyncssh.SSHKey] = []
        for line in path.read_text(errors="replace").splitlines() if path.exists() else ():
            # OpenSSH skips a line that it cannot read, and asyncssh would refuse the whole file.
            with suppress(ValueError, IndexError):
                if line.split()[0] == "@revoked":
                    self._revoked.append(asyncssh.import_public_key(line.split(None, 2)[2]))
                else:
                    self._hosts.load(line)

    def trusted_keys(self, host: str, address: str, port: int | None) -> Any:
        """Give the host's keys, its certificate authorities, and every revoked key."""
        keys, authorities, *_ = self._hosts.match(host, address, port)
        self.keys = list(keys)
        self.authorities = list(authorities) if self.uses_authorities else []
        return self.keys, self.authorities, self._revoked

    def validate_host_public_key(
        self, host: str, addr: str, port: int, key: asyncssh.SSHKey
    ) -> bool:
        """Note a key that is not in the file, and refuse it."""
        self._refused = key
        return False

    def explain(self, error: asyncssh.HostKeyNotVerifiable) -> str:
        if self._refused is None:
            return f"Its host key is refused by {self.path}: {error.reason}. Contact the site."
        fingerprint = self._refused.get_fingerprint()
        if self.keys:
            return (
                f"Its host key has changed, to {fingerprint}. Ask the site whether that is right "
                f"before you replace the key in {self.path}."
            )
        return (
            f"Its host key is not in {self.path}. Confirm the fingerprint {fingerprint} with the "
            "site, then add the key, for example with ssh-keyscan."
        )


async def log_in(
    address: str, connection: Connection, credentials: Mapping[str, str]
) -> asyncssh.SSHClientConnection:
    """Connect to a trusted host. Raise `SiteUnreachable` where trying again cannot help."""
    url = urlsplit(address)
    check = _HostCheck(connection.known_hosts or Path("~/.ssh/known_hosts").expanduser())
    options = _login_options(connection, credentials)
    username = credentials.get("username") or unquote(url.username or "")
    while True:
        try:
            return await asyncssh.connect(
                url.hostname or "",
                url.port or 22,
                username=username or (),
                # The study's settings alone decide where a connection goes.
                config=None,
                client_factory=lambda: check,
                known_hosts=check.trusted_keys,
                server_host_key_algs=_OTHER_HOST_KEY_TYPES,
                x509_trusted_certs=None,
                gss_host=None,
                login_timeout=0,
                **options,
            )
        except asyncssh.HostKeyNotVerifiable as error:
            if not (check.authorities and check.keys):
                raise SiteUnreachable(check.explain(error)) from None
            # As in OpenSSH, a host with an invalid certificate may still be known by its key.
            check.uses_authorities = False
        except asyncssh.PermissionDenied:
            # Not retried: servers lock an account after a few wrong passwords.
            raise SiteUnreachable("The login was refused. Check the credentials.") from None


def _login_options(connection: Connection, credentials: Mapping[str, str]) -> dict[str, Any]:
    """Use the named key and password, or else the user's own keys and SSH agent."""
    password, key_text = credentials.get("password"), credentials.get("private_key")
    if key_text is None and connection.key_file:
        key_text = connection.key_file.read_text(errors="replace")
    if key_text is None:
        return {} if password is None else {"password": password, "client_keys": None}
    try:
        key = asyncssh.import_private_key(key_text, credentials.get("passphrase"))
    except ValueError:
        raise SiteUnreachable(
            "The private key cannot be opened. It must be in the OpenSSH, PEM or PKCS#8 format, "
            "and an encrypted one needs the right credential `passphrase`."
        ) from None
    return {"password": password, "client_keys": [key], "agent_path": None}
