"""`upandgo withdraw`, from the command to the last byte in the output folder."""

import hashlib
import stat

import pytest

from tests.gathering.accidents import KINDS, Accidents
from tests.studies import GROUP, SmallStudy, tug

pytestmark = pytest.mark.slow

WITHDRAWAL = ("--site", "north", "--participant", "N-4711")


def traces_of(content):
    return content[5000:5200], hashlib.sha256(content).hexdigest().encode()


def holders(study, traces):
    """The parts of the output folder, outside the freezes, that hold any of some bytes."""
    root = study.output.root
    files = (p for p in root.rglob("*") if p.is_file() and "freezes" not in p.parts)
    stored = {path.relative_to(root): path.read_bytes() for path in files}
    return {
        path.parts[0]
        for path, content in stored.items()
        if any(trace in bytes(path) or trace in content for trace in traces)
    }


def test_a_withdrawal_needs_a_known_id_and_a_yes_to_the_list_of_files(cli, study):
    mistyped = cli("withdraw", study.folder, "--site", "north", "--participant", "N4711", "--yes")
    assert (mistyped.exit_code, "Did you mean 'N-4711'?" in mistyped.stderr) == (2, True)
    declined = cli("withdraw", study.folder, *WITHDRAWAL, input="n\n")
    assert declined.exit_code == 1
    assert "north: N-4711_1.csv\n  north: N-4711_2.csv\n" in declined.stdout
    assert "N02" not in declined.stdout
    assert not study.output.withdrawn.exists()


def test_a_withdrawal_leaves_no_byte_of_the_person_and_keeps_them_out(cli, study, night):
    study.change_settings(site="north", reports_to="outbox")
    study.write("north/N-4711_1.csv", tug(7))
    study.write("north/notes on N-4711.txt", "stray")
    failure = '{"run_id": "0", "started_at": "2020-01-01", "failure": "KeyError: N-4711_1.csv"}\n'
    study.output.failed_runs.write_text(failure)
    night(study)
    cli("freeze", study.folder, "before")
    cli("export", study.folder)
    theirs = "SELECT {} FROM recordings WHERE participant_id = 'N-4711'"
    traces = [b"N-4711", *(trace for seed in (0, 1, 7) for trace in traces_of(tug(seed)))]
    for column in ("recording_id", "measurement_key"):
        traces += map(str.encode, study.column(theirs.format(column)))
    others = study.rows(
        f"FROM features WHERE recording_id NOT IN ({theirs.format('recording_id')})"
    )
    (delivered,) = (study.folder / "outbox").iterdir()
    assert "N-4711" in delivered.read_text()
    places = {"warehouse.duckdb", "archive", "signals", "reports", "exports", "failed-runs.jsonl"}
    assert holders(study, traces) >= places

    result = cli("withdraw", study.folder, *WITHDRAWAL, "--yes")
    assert result.exit_code == 0, result.stderr
    assert f"still holds their data: {study.output.freezes / 'before'}" in result.stdout
    assert holders(study, traces) == set()
    assert "N-4711" not in delivered.read_text()
    assert "Site of withdrawal" in cli("status", study.folder).stdout
    assert "The person withdrew" in cli("diff", study.folder, "before").stdout
    assert night(study).outcome == "complete"
    assert holders(study, traces) == set()
    assert set(study.rows("FROM features")) == set(others)
    assert study.column("SELECT site FROM change_log WHERE detail LIKE '%withdrew%'") == ["north"]


def test_an_erasure_that_leaves_something_is_not_reported_as_done(cli, study):
    (recording_id,) = study.column("SELECT recording_id FROM recordings WHERE site = 'south'")
    kept_by_hand = study.output.root / "my table.csv"
    kept_by_hand.write_text(f"{recording_id},9.5\n")
    result = cli("withdraw", study.folder, "--site", "south", "--participant", "S01", "--yes")
    assert (result.exit_code, "is erased" in result.stdout) == (1, False)
    assert f"remain in:\n  {kept_by_hand}\nDelete" in result.stderr


def test_a_removed_site_can_be_erased(cli, study):
    erasure = ("withdraw", study.folder, "--site", "north", "--whole-site", "--yes")
    assert cli(*erasure).exit_code == 2
    study.change_settings(sites={"south": GROUP | {"source": "sites/south"}})
    result = cli(*erasure)
    assert result.exit_code == 0, result.stderr
    traces = [b"N-4711", *(trace for seed in (0, 1, 2) for trace in traces_of(tug(seed)))]
    assert holders(study, traces) == set()
    assert study.status("S01_1.csv") != "rejected"


def test_no_accident_costs_others_their_results_or_leaves_a_withdrawn_persons_bytes(
    tmp_path, cli, night
):
    """`tests/gathering/test_ownership.py` runs longer sequences, without the warehouse."""
    study = SmallStudy(tmp_path)

    def withdraw(site, person):
        result = cli("withdraw", study.folder, "--site", site, "--participant", person, "--yes")
        assert result.exit_code == 0, result.stderr

    life = Accidents(study, 17, tug, withdraw)
    for _ in range(4):
        life.happen("add")
    for kind in ("add", *life.random.sample(KINDS[1:], len(KINDS) - 1)):
        life.happen(kind)
        if kind != "withdraw":
            night(study, accept_losses=True)
        measured = study.rows(
            "SELECT source_path, participant_id, sha256 FROM recordings SEMI JOIN features "
            "USING (recording_id)"
        )
        for name, owner in life.must_be_in_use().items():
            assert (name, owner, hashlib.sha256(life.at_site[name]).hexdigest()) in measured, kind
        archived = {path.read_bytes() for path in study.output.archive.glob("??/*")}
        assert life.must_be_archived() <= archived, kind
        traces = [trace for content in life.must_be_erased() for trace in traces_of(content)]
        assert holders(study, traces) == set(), kind
    assert life.barred
    assert stat.S_IMODE(study.output.root.stat().st_mode) == 0o700
