import errno
import logging
import random
import traceback

import paramiko
import pytest

from tests.gathering.sources.conftest import opened, paths, plant_links, write
from tests.servers import LOOPBACK, SFTP_PASSWORD, SFTP_USER
from upandgo.gathering.sources import FileUnavailable, SiteUnreachable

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


@pytest.mark.parametrize("case", ["unknown", "no file", "changed", "revoked"])
def test_no_password_goes_to_a_host_whose_key_is_not_trusted(server, case):
    line = server.known_hosts.read_text()
    other = server.known_hosts_line(paramiko.ECDSAKey.generate())
    contents = {"changed": other, "revoked": f"{line}@revoked {line}"}
    server.known_hosts.write_text(contents.get(case, ""))
    if case == "no file":
        server.known_hosts.unlink()
    with pytest.raises(SiteUnreachable, match="host key") as caught:
        paths(server.settings())
    assert server.host_key.fingerprint in str(caught.value)
    assert ("has changed" in str(caught.value)) == (case == "changed")
    assert server.calls["login"] == 0


def test_known_hosts_may_be_hashed_and_have_lines_that_we_cannot_use(server):
    host, key = server.known_hosts.read_text().split(" ", 1)
    hashed = paramiko.HostKeys.hash_host(host)
    server.known_hosts.write_text(f"# ours\n@cert-authority * {key}x ssh-rsa ?A\n{hashed} {key}")
    assert paths(server.settings()) == ["a.csv"]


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
