"""What holds for every kind of source."""

import random
import traceback
import uuid
from functools import partial

import fsspec
import pytest

from tests.gathering.sources.conftest import opened, paths, write
from upandgo.gathering.sources import FileUnavailable, SiteUnreachable, Source
from upandgo.gathering.sources.folder import FolderBackend
from upandgo.schemas.connection import Connection

FILES = {
    "participants.csv": b"participant_id,cohort\n",
    "empty.csv": b"",
    "José 1/visit #1/[a]+b%20?.csv": random.Random(0).randbytes(1_200_000),
}


@pytest.fixture(
    params=[
        "folder",
        "memory",
        pytest.param("sftp", marks=pytest.mark.slow),
        pytest.param("s3", marks=pytest.mark.slow),
    ]
)
def site(request, tmp_path):
    """A source's settings, and a function that puts a file there."""
    if request.param == "folder":
        settings, put = {"source": str(tmp_path / "site")}, partial(write, tmp_path / "site")
    elif request.param == "memory":
        url = f"memory://{uuid.uuid4().hex}"
        settings = {"source": url}

        def put(path, content):
            fsspec.filesystem("memory").pipe_file(f"{url}/{path}", content)
    else:
        server = request.getfixturevalue(f"{request.param}_server")
        settings = server.settings()
        put = server.put if request.param == "s3" else partial(write, server.folder)
    for path, content in FILES.items():
        put(path, content)
    return settings, put


def test_every_file_is_listed_described_and_fetched(site, tmp_path):
    with opened(site[0]) as source:
        listed = source.list_files()
        assert [file.path for file in listed] == sorted(FILES)
        for file in listed:
            assert file.size_bytes == len(FILES[file.path])
            assert file.modified_at == pytest.approx(tmp_path.stat().st_mtime, abs=600)
            assert source.describe(file.path).fingerprint == file.fingerprint
            source.fetch(file.path, tmp_path / "copy")
            assert (tmp_path / "copy").read_bytes() == FILES[file.path]


def test_only_a_changed_file_gets_a_new_fingerprint(site):
    settings, put = site
    with opened(settings) as tonight, opened(settings) as tomorrow:
        before = {file.path: file.fingerprint for file in tonight.list_files()}
        put("empty.csv", b"filled")
        assert tonight.describe("empty.csv").size_bytes == 6
        after = tomorrow.list_files()
    assert [file.path for file in after if file.fingerprint != before[file.path]] == ["empty.csv"]


def test_a_source_that_knows_only_sizes_and_times_says_so(site):
    with opened(site[0]) as source:
        needs_rehash = {file.needs_rehash for file in source.list_files()}
    assert needs_rehash == {site[0]["source"].startswith(("sftp:", "memory:"))}


def test_a_file_that_has_gone_does_not_end_the_visit(site, tmp_path):
    with opened(site[0]) as source:
        with pytest.raises(FileUnavailable, match="no longer there"):
            source.describe("gone.csv")
        with pytest.raises(FileUnavailable, match="no longer there"):
            source.fetch("gone.csv", tmp_path / "copy")
        assert not (tmp_path / "copy").exists()
        assert len(source.list_files()) == len(FILES)


def test_a_fault_of_our_own_disk_is_not_blamed_on_the_site(site, tmp_path):
    with opened(site[0]) as source, pytest.raises(FileNotFoundError):
        source.fetch("participants.csv", tmp_path / "no such folder" / "copy")


def test_retries_back_off_and_the_error_hides_the_credentials(tmp_path, monkeypatch):
    secret, waits = "made-up-secret", []
    monkeypatch.setattr("upandgo.gathering.sources.source.time.sleep", waits.append)

    class Talkative(FolderBackend):
        def connect(self):
            raise ConnectionError(f"refused {secret}")

    connection = Connection(retries=3, retry_delay_s=2)
    source = Source(lambda: Talkative("", connection, {}), "x://me@host/a", connection, [secret])
    with pytest.raises(SiteUnreachable, match=r"^x://host/a .* 4 times: refused \*\*\*") as caught:
        source.list_files()
    assert waits == [2, 4, 8]
    assert secret not in "".join(traceback.format_exception(caught.value))


def test_an_unset_variable_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("NORTH_PASSWORD", raising=False)
    connection = {"credentials_env": {"password": "NORTH_PASSWORD"}}
    with pytest.raises(SiteUnreachable, match="Set NORTH_PASSWORD"):
        paths({"source": str(tmp_path), "connection": connection})


def test_a_block_that_cannot_be_loaded_here_is_named(tmp_path):
    with pytest.raises(SiteUnreachable, match="secret/north"):
        paths({"source": str(tmp_path), "connection": {"credentials_block": "secret/north"}})
