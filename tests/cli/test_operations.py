import hashlib
import stat

import pytest

import upandgo

pytestmark = pytest.mark.slow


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


def test_a_column_that_is_not_used_is_named_but_stored_nowhere(study, night):
    study.table("south/participants", "participant_id,cohort,surname", "S01,HA,Quillfeather")
    night(study)
    assert study.rows("FROM findings WHERE severity = 'info' AND message LIKE '%surname%'")
    files = (path for path in study.output.root.rglob("*") if path.is_file())
    assert not any(b"Quillfeather" in path.read_bytes() for path in files)
