import hashlib
import os
import shutil

import pytest

from tests.gathering.nights import Gathering
from upandgo.readers.limits import MAX_FILE_BYTES


@pytest.fixture
def study(tmp_path):
    study = Gathering(tmp_path)
    study.write("north/N01_1.csv", "one")
    return study


def test_a_recording_is_archived_under_its_hash_and_the_site_is_left_as_it_was(study):
    before = {path: path.stat().st_mtime_ns for path in study.path("north").rglob("*")}
    sha256 = study.night().trial("N01_1.csv").delivery.sha256
    assert sha256 == hashlib.sha256(b"one").hexdigest()
    assert study.archive.path(sha256).read_bytes() == b"one"
    assert {path: path.stat().st_mtime_ns for path in study.path("north").rglob("*")} == before


def test_an_unchanged_file_is_not_fetched_again(study):
    archived = study.archive.path(study.night().trial("N01_1.csv").delivery.sha256)
    inode = archived.stat().st_ino
    study.night()
    assert archived.stat().st_ino == inode


def test_a_file_lost_from_the_archive_is_fetched_again(study):
    archived = study.archive.path(study.night().trial("N01_1.csv").delivery.sha256)
    archived.unlink()
    study.night()
    assert archived.read_bytes() == b"one"


def test_a_replaced_file_supersedes_the_old_one_even_with_its_size_and_date(study):
    old = study.night().trial("N01_1.csv")
    path = study.path("north/N01_1.csv")
    dated = path.stat()
    path.write_bytes(b"two")
    os.utime(path, ns=(dated.st_atime_ns, dated.st_mtime_ns))
    new = study.night().trial("N01_1.csv")
    assert new.recording_id == old.recording_id
    assert study.archive.path(new.delivery.sha256).read_bytes() == b"two"
    assert study.archive.path(old.delivery.sha256).read_bytes() == b"one"


def test_a_stray_is_reported_and_never_archived_and_clutter_is_ignored(study):
    for name in ("consent forms.pdf", ".DS_Store", "~$participants.xlsx"):
        study.write(f"north/{name}", name)
    study.night()
    assert study.codes("consent forms.pdf") == {"unmatched_file"}
    assert {file.source_path for file in study.inventories["north"].files} == {
        "N01_1.csv",
        "consent forms.pdf",
        "participants.csv",
    }
    assert [entry.source_path for entry in study.archive.ledger("north")] == ["N01_1.csv"]


def test_a_folder_is_one_recording_and_its_location_file_stays_at_the_site(study):
    study.change_settings(site="north", recordings="{participant}/{trial}")
    for name in ("Accelerometer", "Gyroscope", "Location"):
        study.write(f"north/N02/1/{name}.csv", name)
    members = study.night().trial("N02/1").delivery.members
    assert set(members) == {"Accelerometer.csv", "Gyroscope.csv"}


def test_a_slip_in_the_pattern_loses_no_file_that_has_gone_from_the_site(study):
    key = study.night().keys["N01_1.csv"]
    study.path("north/N01_1.csv").unlink()
    study.change_settings(site="north", recordings="{participant}-{trial}.csv")
    assert study.night().trials == []
    study.change_settings(site="north", recordings="{participant}_{trial}.csv")
    assert study.night().keys == {"N01_1.csv": key}


def test_a_file_over_the_limit_is_listed_as_rejected_and_not_fetched(study):
    with study.path("north/N01_1.csv").open("r+b") as sparse:
        sparse.truncate(MAX_FILE_BYTES + 1)
    os.utime(study.path("north/N01_1.csv"), (1e9, 1e9))
    assert study.night().trial("N01_1.csv").status == "rejected"
    assert study.codes("N01_1.csv") == {"file_over_limit"}
    assert study.archive.ledger("north") == []


@pytest.mark.parametrize("is_left_empty", [False, True])
def test_a_missing_or_emptied_folder_keeps_its_data(study, is_left_empty):
    keys = study.night().keys
    shutil.rmtree(study.path("north"))
    if is_left_empty:
        study.path("north").mkdir()
    assert study.night().keys == keys
    assert not study.inventories["north"].reached
    assert study.codes(None) == {"site_unreachable"}
    assert study.codes("N01_1.csv") == set()


def test_a_table_that_has_gone_or_is_unreadable_stays_in_force(study):
    study.night()
    study.write("north/participants.csv", b"\x00\x01\x02")
    assert study.night().trial("N01_1.csv").status == "accepted"
    assert "table_kept" in study.codes("participants.csv")
    study.path("north/participants.csv").unlink()
    assert study.night().trial("N01_1.csv").status == "accepted"
    assert study.codes("participants.csv") == {"file_gone"}


def test_of_two_files_for_one_table_the_newer_counts_and_the_site_is_told(study):
    study.write("north/participants.tsv", "participant_id\tcohort\theight_cm\nN01\tHA\t181\n")
    assert study.night().trial("N01_1.csv").delivery.person["height_cm"] == 181
    assert study.codes("participants.csv") == {"table_twice"}


def test_a_site_with_no_participants_table_is_told_so(study):
    study.path("north/participants.csv").unlink()
    assert study.night().codes(None) == {"participants_missing"}
