import os
import sys
import threading

import pytest

from tests.gathering.sources.conftest import opened, paths, plant_links, write
from upandgo.gathering.sources import SiteUnreachable


def test_a_missing_folder_is_unreachable_and_an_empty_one_is_empty(tmp_path):
    assert paths({"source": str(tmp_path)}) == []
    with pytest.raises(SiteUnreachable, match="no such folder"):
        paths({"source": str(tmp_path / "unmounted")})


def test_a_folder_that_vanishes_in_the_night_is_unreachable(tmp_path):
    write(tmp_path, "site/a.csv")
    with opened({"source": str(tmp_path / "site")}) as source:
        source.list_files()
        (tmp_path / "site").rename(tmp_path / "moved")
        with pytest.raises(SiteUnreachable, match="no such folder"):
            source.list_files()


def test_links_are_followed_but_never_in_a_loop(tmp_path):
    expected = plant_links(tmp_path / "site")
    os.mkfifo(tmp_path / "site/pipe.csv")
    assert paths({"source": str(tmp_path / "site")}) == expected


def test_a_replacement_with_the_same_size_and_time_is_seen(tmp_path):
    old, new = write(tmp_path, "site/a.csv", b"1"), write(tmp_path, "new.csv", b"2")
    os.utime(new, ns=(0, old.stat().st_mtime_ns))
    with opened({"source": str(old.parent)}) as source:
        before = source.describe("a.csv")
        new.replace(old)
        after = source.describe("a.csv")
    assert (after.size_bytes, after.modified_at) == (before.size_bytes, before.modified_at)
    assert after.fingerprint != before.fingerprint


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_in_a_legacy_encoding_is_listed_as_text_and_fetched(tmp_path):
    write(tmp_path, os.fsdecode(b"site/Jos\xe9/M\xfcller.csv"), b"1")
    with opened({"source": str(tmp_path / "site")}) as source:
        assert [file.path for file in source.list_files()] == ["José/Müller.csv"]
        source.fetch("José/Müller.csv", tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == b"1"


def test_a_share_that_hangs_times_out(tmp_path, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr("upandgo.gathering.sources.folder.os.scandir", lambda _: released.wait())
    with pytest.raises(SiteUnreachable, match=r"no answer within 0\.1 s"):
        paths({"source": str(tmp_path), "connection": {"timeout_s": 0.1, "retries": 0}})
    released.set()
