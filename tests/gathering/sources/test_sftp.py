import asyncio
import errno
import logging
import os
import random
import traceback
from contextlib import nullcontext

import paramiko
import pytest
from cryptography.hazmat.primitives import serialization

from tests.gathering.sources.conftest import opened, paths, plant_links, write
from tests.servers import LOOPBACK, SFTP_PASSWORD, SFTP_USER
from upandgo.gathering.sources import FileUnavailable, SiteUnreachable
from upandgo.gathering.sources.ssh import asyncssh

pytestmark = pytest.mark.slow


@pytest.fixture
def server(sftp_server):
    write(sftp_server.folder, "a.csv")
    return sftp_server


def test_listing_takes_no_call_for_each_file(server):
    for number in range(40):
        write(server.folder, f"p{number % 2}/{number}.csv")
    assert len(paths(server.settings())) == 41
    assert server.calls == {"login": 1, "list": 3}


def test_links_are_followed_but_never_in_a_loop(sftp_server):
    expected = plant_links(sftp_server.folder)
    assert paths(sftp_server.settings()) == expected


def test_a_path_may_start_at_the_users_home(server):
    assert paths(server.settings() | {"source": server.url.replace("/data", "/~/data")}) == [
        "a.csv"
    ]


def test_a_missing_folder_is_unreachable(server):
    with pytest.raises(SiteUnreachable, match="no such folder"):
        paths(server.settings() | {"source": server.url + "/typo"})


@pytest.mark.parametrize("case", ["unknown", "no file", "changed", "new type", "revoked"])
def test_no_password_goes_to_a_host_whose_key_is_not_trusted(server, case):
    line = server.known_hosts.read_text()
    other = server.known_hosts_line(paramiko.ECDSAKey.generate())
    other_type = server.known_hosts_line(paramiko.RSAKey.generate(1024))
    contents = {"changed": other, "new type": other_type, "revoked": f"{line}@revoked {line}"}
    server.known_hosts.write_text(contents.get(case, ""))
    if case == "no file":
        server.known_hosts.unlink()
    with pytest.raises(SiteUnreachable, match="host key") as caught:
        paths(server.settings())
    assert ("is revoked" if case == "revoked" else server.host_key.fingerprint) in str(caught.value)
    assert ("has changed" in str(caught.value)) == (case in ("changed", "new type"))
    assert server.calls["login"] == 0


def test_known_hosts_may_be_hashed_and_have_lines_that_we_cannot_use(server):
    host, key = server.known_hosts.read_text().split(" ", 1)
    hashed = paramiko.HostKeys.hash_host(host)
    server.known_hosts.write_text(
        f"# ours\n@cert-authority * {key}x ssh-rsa ?A\nstray\n@odd a b c\n{hashed} {key}"
    )
    assert paths(server.settings()) == ["a.csv"]


@pytest.mark.parametrize(
    ("hosts", "is_trusted"),
    [
        ("[127.0.0.*]:{port}", True),
        ("*", True),
        ("[10.*]:{port}", False),
        ("*,!*127.0.0.1*", False),
    ],
)
def test_known_hosts_may_name_hosts_by_pattern(server, hosts, is_trusted):
    key = server.known_hosts.read_text().split(" ", 1)[1]
    server.known_hosts.write_text(f"{hosts.format(port=server.port)} {key}")
    with nullcontext() if is_trusted else pytest.raises(SiteUnreachable, match="host key"):
        paths(server.settings())
    assert server.calls["login"] == is_trusted


@pytest.mark.parametrize(
    ("certificate", "lines", "is_trusted"),
    [
        ({}, "@cert-authority * {authority}", True),
        ({}, "@cert-authority * {other}", False),
        ({}, "@cert-authority * {other}* {host}", True),
        ({}, "@cert-authority * {authority}@revoked * {host}", False),
        ({"principals": ["sftp.example.org"]}, "@cert-authority * {authority}", False),
        ({"valid_before": 1000}, "@cert-authority * {authority}", False),
    ],
)
def test_a_host_is_trusted_by_a_valid_certificate(server, certificate, lines, is_trusted):
    keys = {
        name: asyncssh.generate_private_key("ssh-ed25519")
        for name in ("host", "authority", "other")
    }
    signed = keys["authority"].generate_host_certificate(
        keys["host"], "site", **{"principals": [LOOPBACK]} | certificate
    )
    public = {name: key.export_public_key().decode() for name, key in keys.items()}
    server.known_hosts.write_text(lines.format(**public))
    passwords = []

    class Login(asyncssh.SSHServer):
        def password_auth_supported(self):
            return True

        def validate_password(self, username, password):
            passwords.append(password)
            return True

    async def list_files():
        # paramiko's server cannot show a certificate.
        async with asyncssh.listen(
            LOOPBACK,
            server_factory=Login,
            server_host_keys=[(keys["host"], signed)],
            sftp_factory=lambda channel: asyncssh.SFTPServer(channel, os.fsencode(server.home)),
        ) as listener:
            source = f"sftp://{SFTP_USER}@{LOOPBACK}:{listener.get_port()}/data"
            return await asyncio.to_thread(paths, server.settings() | {"source": source})

    with nullcontext() if is_trusted else pytest.raises(SiteUnreachable, match="host key"):
        assert asyncio.run(list_files()) == ["a.csv"]
    assert passwords == [SFTP_PASSWORD] * is_trusted


@pytest.mark.parametrize("passphrase", [None, "phrase"])
@pytest.mark.parametrize("layout", ["PKCS8", "OpenSSH"])
def test_a_private_key_may_be_in_any_usual_format(server, layout, passphrase):
    encryption = (
        serialization.BestAvailableEncryption(passphrase.encode())
        if passphrase
        else serialization.NoEncryption()
    )
    text = server.client_key.signing_key.private_bytes(
        serialization.Encoding.PEM, getattr(serialization.PrivateFormat, layout), encryption
    )
    block = {"private_key": text.decode(), "passphrase": passphrase}
    settings = server.settings(credentials_env={}, credentials_block="secret/north")
    assert paths(settings, lambda _: block) == ["a.csv"]


def test_with_no_credentials_the_users_own_key_and_known_hosts_are_used(server, monkeypatch):
    monkeypatch.setenv("HOME", str(server.home))
    write(server.home, ".ssh/known_hosts", server.known_hosts.read_bytes())
    server.client_key.write_private_key_file(str(server.home / ".ssh/id_ecdsa"))
    assert paths({"source": server.url}) == ["a.csv"]


def test_the_fingerprint_is_the_one_that_earlier_releases_stored(server):
    os.utime(server.folder / "a.csv", (0, 1_700_000_000))
    with opened(server.settings()) as source:
        assert source.describe("a.csv").fingerprint == "7:1700000000"


def test_a_wrong_password_is_tried_once_and_never_shown(server, monkeypatch, caplog):
    wrong = "made-up-wrong-password"
    monkeypatch.setenv("TEST_SFTP_PASSWORD", wrong)
    with caplog.at_level(logging.DEBUG), pytest.raises(SiteUnreachable, match="refused") as caught:
        paths(server.settings())
    assert server.calls["login"] == 1
    assert wrong not in "".join(traceback.format_exception(caught.value)) + caplog.text


def test_a_key_comes_from_a_file_or_a_block(server, tmp_path):
    key_file = tmp_path / "key"
    server.client_key.write_private_key_file(str(key_file), password="phrase")
    from_file = {"credentials_env": {}, "credentials_block": "secret/north", "key_file": key_file}
    assert paths(server.settings(**from_file), lambda _: {"passphrase": "phrase"}) == ["a.csv"]
    block = {"private_key": key_file.read_text(), "passphrase": "phrase"}
    assert paths(server.settings(**from_file | {"key_file": None}), lambda _: block) == ["a.csv"]
    with pytest.raises(SiteUnreachable, match="passphrase"):
        paths(server.settings(**from_file), lambda _: {})
    key_file.unlink()
    with pytest.raises(SiteUnreachable, match=str(key_file)):
        paths(server.settings(**from_file), lambda _: {})


def test_a_block_gives_the_user_and_the_password(server):
    settings = server.settings(credentials_env={}, credentials_block="secret/north")
    settings["source"] = server.url.replace(f"{SFTP_USER}@", "")
    blocks = {"secret/north": {"username": SFTP_USER, "password": SFTP_PASSWORD}}
    assert paths(settings, blocks.get) == ["a.csv"]


def test_a_server_that_accepts_and_hangs_times_out(server, silent_server, capfd):
    settings = server.settings(timeout_s=0.5, retries=1)
    settings["source"] = f"sftp://{SFTP_USER}@{LOOPBACK}:{silent_server.port}/data"
    with pytest.raises(SiteUnreachable, match="2 times"):
        paths(settings)
    assert len(silent_server.connections) == 2
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("fault", ["drops", "hangs"])
def test_a_transfer_that_breaks_off_starts_again(server, tmp_path, fault):
    content = random.Random(0).randbytes(900_000)
    write(server.folder, "a.csv", content)

    def before(kind, path):
        if kind == "read" and server.calls["read"] == 15:
            server.drop_connections() if fault == "drops" else server.stopped.wait()

    server.before = before
    with opened(server.settings(timeout_s=2)) as source:
        source.fetch("a.csv", tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == content
    assert server.calls["login"] >= 2


def test_a_server_that_goes_down_in_a_transfer_leaves_no_part_of_the_file(server, tmp_path):
    write(server.folder, "a.csv", bytes(900_000))
    server.before = lambda kind, path: server.calls["read"] == 15 and server.stop()
    with opened(server.settings()) as source, pytest.raises(SiteUnreachable):
        source.fetch("a.csv", tmp_path / "copy")
    assert not (tmp_path / "copy").exists()


@pytest.mark.parametrize("error", [errno.EACCES, errno.EIO])
def test_one_bad_file_or_folder_does_not_stop_the_others(server, tmp_path, error):
    write(server.folder, "bad.csv")
    write(server.folder, "private/b.csv")

    def before(kind, path):
        if path.endswith(("bad.csv", "private")):
            raise OSError(error, "")

    server.before = before
    with opened(server.settings()) as source:
        assert [file.path for file in source.list_files()] == ["a.csv", "bad.csv"]
        assert source.unreadable_folders == ["private"]
        with pytest.raises(FileUnavailable, match=r"bad\.csv"):
            source.fetch("bad.csv", tmp_path / "copy")
        source.fetch("a.csv", tmp_path / "copy")
