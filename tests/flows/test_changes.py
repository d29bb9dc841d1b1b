"""The change log and `upandgo diff`."""

import json

import pytest

from tests.gathering.accidents import rename_site
from tests.studies import tug

pytestmark = pytest.mark.slow

LAST_RUN = """SELECT participant_id, recording_id, kind, detail FROM change_log
    WHERE run_id = (SELECT max(run_id) FROM runs)"""


def test_a_first_run_logs_each_person_and_trial_as_added(published):
    counts = "SELECT kind, count(*), count(recording_id) FROM change_log GROUP BY ALL"
    assert published.rows(counts) == [("added", 7, 4)]


def test_the_log_and_a_diff_say_what_changed_and_why(study, cli):
    cli("freeze", study.folder, "before")
    assert "Nothing differs" in cli("diff", study.folder, "before").stdout
    ids = dict(study.rows("SELECT source_path, recording_id FROM recordings"))
    cohorts = {"HA": {"name": "Healthy adults", "scales": ["SPPB"]}, "PD": {"name": "Parkinson"}}
    study.change_settings(cohorts=cohorts)
    study.table("south/participants", "participant_id,cohort,height_cm", "S01,PD,170")
    study.table("north/scores", "participant_id,visit,SPPB", "N-4711,1,11", "N02,1,10")
    study.write("north/N-4711_1.csv", tug(7))
    study.path("north/N-4711_2.csv").rename(study.path("north/N02_2.csv"))
    assert cli("run", study.folder).exit_code == 0

    (moved,) = study.column("SELECT recording_id FROM recordings WHERE source_path = 'N02_2.csv'")
    expected = {
        (None, None, "changed"): "`cohorts`",
        ("S01", None, "changed"): "cohort changed from HA to PD",
        ("N02", None, "changed"): "scores changed",
        ("N-4711", ids["N-4711_1.csv"], "changed"): "The file was replaced",
        ("N-4711", ids["N-4711_2.csv"], "removed"): "now gives another trial",
        ("N02", moved, "added"): "gave another trial before",
    }
    logged = {tuple(row[:3]): row[3] for row in study.rows(LAST_RUN)}
    assert logged.keys() == expected.keys()
    assert all(words in logged[key] for key, words in expected.items()), logged
    counts = "SELECT n_new, n_changed, n_unchanged, n_removed FROM site_runs ORDER BY run_id, site"
    assert study.rows(counts)[2:] == [(2, 1, 0, 1), (0, 1, 0, 0)]

    found = json.loads(cli("diff", study.folder, "before", "--json").stdout)
    assert {tuple(one.values())[1:4]: one["detail"] for one in found["changes"]} == logged
    (total,) = (one for one in found["values"] if one["feature"] == "total_duration")
    now = "SELECT total_duration FROM features_wide WHERE recording_id = ?"
    assert [total["after"]] == study.column(now, ids["N-4711_1.csv"]) != [total["before"]]
    assert "reference_values" in found["statistics"]
    assert "from HA to PD" in cli("diff", study.folder, "before").stdout
    mistyped = cli("diff", study.folder, "befor")
    assert (mistyped.exit_code, "'before'" in mistyped.stderr) == (2, True)


def test_a_renamed_site_waits_for_formerly_and_then_changes_nothing_but_its_name(study, cli):
    cli("freeze", study.folder, "before")
    features = study.values()["features"]
    rename_site(study, "south", "seville")
    held = cli("run", study.folder)
    assert (held.exit_code, "`formerly`" in held.stdout) == (3, True)
    assert study.values()["features"] == features
    assert study.rows("FROM recordings WHERE site = 'seville'") == []
    study.change_settings(site="seville", formerly=["south"])
    assert cli("run", study.folder).exit_code == 0
    assert study.values()["features"] == features
    assert study.column("SELECT DISTINCT site FROM change_log ORDER BY 1") == ["north", "seville"]
    changes = json.loads(cli("diff", study.folder, "before", "--json").stdout)["changes"]
    assert [one["detail"] for one in changes] == ["The site was renamed from south."]
