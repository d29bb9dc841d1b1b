"""A study with conditions, a trial log, variables and reviews, from its files to its views."""

import csv
import json
import shutil
from datetime import date

import duckdb
import pytest

from tests.compatibility.keep import FORMATS
from tests.studies import SmallStudy, tug
from upandgo.simulation.trial import simulate_trial
from upandgo.warehouse.export import export_study

pytestmark = pytest.mark.slow

# The samples of the second TUG follow those of the first after this long.
SECOND_START_S = 60


def two_tugs():
    """A file in which the person sits still between two simulated TUGs."""
    header, *rows = tug(1).decode().splitlines()
    times_s = [float(row.partition(",")[0]) for row in rows]
    step_s = times_s[1] - times_s[0]
    values = [row.partition(",")[2] for row in rows]
    rest = values[-20:] * round(SECOND_START_S / step_s)
    values = [*values, *rest[: round(SECOND_START_S / step_s) - len(values)], *values]
    return "\n".join([header, *(f"{n * step_s:.3f},{row}" for n, row in enumerate(values))]) + "\n"


def with_long_gap(seed):
    lines = tug(seed).splitlines(keepends=True)
    return b"".join(lines[:50] + lines[90:])


def write_and_run(folder, night):
    study = SmallStudy(folder)
    study.change_settings(
        conditions=["OFF", "ON"],
        variables={
            "years": {"name": "Years since diagnosis", "type": "number"},
            "aid": {"name": "Walking aid", "type": "category"},
        },
    )
    study.change_settings(site="north", recordings="{participant}_{visit}_{condition}.csv")
    study.table(
        "north/participants",
        "participant_id,cohort,height_cm,years,aid,surname",
        "N01,HA,170,4.5,cane,Undeclared",
        "N02,HA,170,,,Undeclared",
    )
    for seed, name in enumerate(("N01_pre_OFF", "N01_pre_ON"), start=2):
        study.write(f"north/{name}.csv", tug(seed))
    study.write("north/N01_post_OFF.csv", with_long_gap(20))
    study.write("north/visit.csv", two_tugs())
    study.table(
        "north/trial_log",
        "file,participant_id,visit,condition,date,start_s,end_s,note",
        "visit.csv,N02,pre,OFF,2025-03-31,0,40,",
        f"visit.csv,N02,pre,ON,2025-03-31,{SECOND_START_S},,",
        ",N02,post,,,,,moved away",
    )
    scores = ("N01,pre,OFF,5", "N01,pre,,9", "N02,pre,,11", "N02,post,,12")
    study.table("north/scores", "participant_id,visit,condition,SPPB", *scores)
    turn = simulate_trial(test="tug", seed=2).truth[0].segments[2]
    study.table(
        "north/references",
        "participant_id,visit,condition,phase,start_s,end_s",
        f"N01,pre,OFF,turn_around,{turn.start_s:.2f},{turn.end_s:.2f}",
        "N01,pre,ON,turn_around,7200,9200",
    )
    for name, end_s, day in (("a", turn.end_s + 0.3, 14), ("b", turn.end_s + 0.2, 15)):
        study.table(
            f"north/corrections-{name}",
            "participant_id,visit,condition,action,phase,end_s,code,reason,reviewer,date",
            f"N01,pre,OFF,set,turn_around,{end_s:.2f},,video,{name},2025-04-{day}",
            f"N01,post,OFF,accept,,,long_gap,before the test,{name},2025-04-{day}",
        )
    night(study)


@pytest.fixture(scope="module")
def study(made_once, night):
    return SmallStudy(made_once("design", lambda folder: write_and_run(folder, night)))


def test_conditions_are_not_pooled_and_each_gets_its_own_score(study):
    rows = study.rows(
        """SELECT participant_id, visit, test_condition, "SPPB", years, aid FROM visits_wide
        ORDER BY participant_id, visit_order, test_condition"""
    )
    assert rows == [
        ("N01", "pre", "OFF", 5, 4.5, "cane"),
        ("N01", "pre", "ON", 9, 4.5, "cane"),
        ("N01", "post", "OFF", None, 4.5, "cane"),
        ("N02", "pre", "OFF", 11, None, None),
        ("N02", "pre", "ON", 11, None, None),
    ]
    own = """SELECT participant_id, visit, test_condition, t2_duration FROM {} ORDER BY ALL"""
    trials = "features_wide JOIN recordings USING (recording_id)"
    assert study.rows(own.format("visits_wide")) == study.rows(own.format(trials))
    assert study.column("SELECT count(*) FROM scores WHERE test_condition IS NULL") == [3]


def test_only_declared_variables_are_stored(study):
    values = study.rows("SELECT participant_id, variable, value FROM participant_variables")
    assert sorted(values) == [("N01", "aid", "cane"), ("N01", "years", "4.5")]
    assert b"Undeclared" not in study.output.warehouse.read_bytes()


def test_the_assumed_order_and_the_test_that_was_not_done_are_in_the_views(study):
    (note,) = study.column("SELECT visit_order_note FROM study")
    assert "pre, post" in note
    assert study.rows("SELECT participant_id, visit, note FROM tests_not_done") == [
        ("N02", "post", "moved away")
    ]
    assert study.rows("SELECT participant_id, visit, missing FROM missing_visits") == [
        ("N01", "post", "scores")
    ]


def test_a_logged_stretch_has_times_from_the_files_first_sample(study):
    (first_s, day), (second_s, _) = study.rows(
        """SELECT start_s, recorded_on FROM segments JOIN recordings USING (recording_id, method)
        WHERE source_path = 'visit.csv' AND phase = 'turn_around' ORDER BY test_condition"""
    )
    assert second_s - first_s == pytest.approx(SECOND_START_S, abs=0.1)
    assert day == date(2025, 3, 31)


def test_a_reference_beyond_the_recordings_end_is_warned_of_and_not_scored(study):
    assert "reference_outside_recording" in study.codes("N01_pre_ON.csv")
    assert study.column(
        "SELECT source_path FROM reference_segments JOIN recordings USING (recording_id)"
    ) == ["N01_pre_OFF.csv"]


def test_the_later_correction_holds_and_both_stay_visible(study):
    rows = study.rows("SELECT reviewer, state, end_s FROM corrections WHERE action = 'set'")
    (_, earlier, _), (_, later, end_s) = sorted(rows)
    assert (earlier, later) == ("superseded", "applied")
    assert study.column("SELECT end_s FROM segments WHERE corrected") == [pytest.approx(end_s)]


def test_an_accepted_warning_is_listed_once_with_its_latest_review(study):
    assert study.rows(
        "SELECT code, accepted_by, accepted_on, accepted_reason FROM findings WHERE accepted"
    ) == [("long_gap", "b", date(2025, 4, 15), "before the test")]
    assert study.status("N01_post_OFF.csv") == "flagged"


def test_bids_has_a_task_for_each_condition_and_onsets_within_each_signal(study, tmp_path):
    export = export_study(study.copy_to(tmp_path / "study").output, "bids")
    onsets_s = []
    for condition in ("OFF", "ON"):
        (events,) = export.glob(f"sub-northN02/*/motion/*_task-tug{condition}_*_events.tsv")
        with events.open() as file:
            onsets_s.append(float(next(csv.DictReader(file, delimiter="\t"))["onset"]))
    assert onsets_s[1] == pytest.approx(onsets_s[0], abs=0.2)


def test_a_study_of_the_first_release_keeps_its_ids_and_its_corrections_ties(night, tmp_path):
    shutil.unpack_archive(FORMATS / "1" / "simulated-study.tar.xz", tmp_path, filter="data")
    study = SmallStudy(tmp_path / "study")
    ids = "SELECT source_path, recording_id FROM recordings ORDER BY ALL"
    before = study.rows(ids)
    site, corrected = "south", "S01_1.csv"
    study.table("south/corrections", "participant_id,action,phase,end_s", "S01,set,turn_around,7.5")
    # The row as that release stored it, once it had applied it.
    with duckdb.connect(study.output.warehouse) as stored:
        stored.execute(
            """INSERT INTO core.corrections
            VALUES ('south', 'S01', '1', '1', NULL, 'set', 'turn_around', NULL, 7.5, NULL, NULL)"""
        )
    study.write(f"{site}/{corrected}", tug(77))
    sites = json.loads((study.folder / "study.yaml").read_text())["sites"]
    sites["renamed"] = sites.pop(site) | {"formerly": [site]}
    study.change_settings(sites=sites, conditions=["single", "dual"])
    night(study)
    assert study.rows(ids) == before
    assert study.column("SELECT count(*) FROM segments WHERE corrected") == [0]
    assert "correction_outdated" in study.codes(corrected)
    night(study)
    assert study.rows(ids) == before
    assert "correction_outdated" in study.codes(corrected)


def test_a_withdrawal_erases_the_persons_dates_and_ids(study, cli, tmp_path):
    study = study.copy_to(tmp_path / "study")
    ids = study.column("SELECT recording_id FROM recordings WHERE participant_id = 'N02'")
    traces = [text.encode() for text in ("N02", "2025-03-31", "moved away", *ids)]

    def remaining():
        stored = [path.read_bytes() for path in study.output.root.rglob("*") if path.is_file()]
        return [trace for trace in traces if any(trace in content for content in stored)]

    assert remaining() == traces
    result = cli("withdraw", study.folder, "--site", "north", "--participant", "N02", "--yes")
    assert result.exit_code == 0, result.stderr
    assert remaining() == []
    assert study.column("SELECT count(recorded_on) FROM recordings") == [0]
    assert study.column("SELECT DISTINCT participant_id FROM core.recording_ids") == ["N01"]
