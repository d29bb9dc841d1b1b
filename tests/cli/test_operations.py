import hashlib
import stat

import pytest

import upandgo
from tests.studies import tug

pytestmark = pytest.mark.slow

WITHDRAWAL = ("--site", "north", "--participant", "N-4711")


def test_a_freeze_is_read_only_has_checksums_and_never_changes(cli, study):
    result = cli("freeze", study.folder, "paper-1")
    frozen = study.output.freezes / "paper-1"
    sums = (frozen / "SHA256SUMS").read_text()
    assert hashlib.sha256(sums.encode()).hexdigest() in result.stdout
    listed = {name: sha256 for sha256, name in map(str.split, sums.splitlines())}
    assert {"warehouse.duckdb", "study.yaml", "reports/index.html"} < listed.keys()
    for name, sha256 in listed.items():
        assert hashlib.sha256((frozen / name).read_bytes()).hexdigest() == sha256
        assert not (frozen / name).stat().st_mode & stat.S_IWUSR
    with upandgo.connect(frozen / "warehouse.duckdb") as connection:
        assert connection.sql("SELECT count(*) FROM recordings").fetchall() == [(4,)]
    assert cli("freeze", study.folder, "paper-1").exit_code == 2
    assert cli("freeze", study.folder, "../elsewhere").exit_code == 2


def test_a_withdrawal_needs_a_known_id_and_a_yes(cli, study):
    mistyped = cli("withdraw", study.folder, "--site", "north", "--participant", "N-471", "--yes")
    assert (mistyped.exit_code, "Did you mean 'N-4711'?" in mistyped.stderr) == (2, True)
    assert cli("withdraw", study.folder, *WITHDRAWAL, input="n\n").exit_code == 1
    assert not study.output.withdrawn.exists()


def test_a_withdrawal_leaves_no_byte_of_the_person_and_keeps_them_out(cli, study, night, command):
    study.write("north/N-4711_1.csv", tug(7))
    study.write("north/notes on N-4711.txt", "stray")
    night(study)
    cli("freeze", study.folder, "before")
    cli("export", study.folder)
    theirs = "SELECT {} FROM recordings WHERE participant_id = 'N-4711'"
    traces = [b"N-4711"]
    for column in ("recording_id", "sha256", "measurement_key"):
        traces += map(str.encode, study.column(theirs.format(column)))
    traces += [tug(seed)[5000:5200] for seed in (0, 1, 7)]
    others = study.rows(
        f"FROM features WHERE recording_id NOT IN ({theirs.format('recording_id')})"
    )

    def holders():
        files = (p for p in study.output.root.rglob("*") if "freezes" not in p.parts)
        return {
            path.relative_to(study.output.root).parts[0]
            for path in files
            if path.is_file() and any(t in bytes(path) + path.read_bytes() for t in traces)
        }

    assert holders() >= {"warehouse.duckdb", "archive", "signals", "reports", "exports"}
    result = command("withdraw", study.folder, *WITHDRAWAL, "--yes")
    assert result.returncode == 0, result.stderr
    assert f"still holds them: {study.output.freezes / 'before'}" in result.stdout
    assert holders() == set()
    night(study)
    assert holders() == set()
    assert set(study.rows("FROM features")) == set(others)


def test_a_column_that_is_not_used_is_named_but_stored_nowhere(study, night):
    study.table("south/participants", "participant_id,cohort,surname", "S01,HA,Quillfeather")
    night(study)
    assert study.rows("FROM findings WHERE severity = 'info' AND message LIKE '%surname%'")
    files = (path for path in study.output.root.rglob("*") if path.is_file())
    assert not any(b"Quillfeather" in path.read_bytes() for path in files)
