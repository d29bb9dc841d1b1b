import pytest

from tests.gathering.nights import Gathering
from tests.studies import GROUP

CORRECTIONS = "participant_id,trial,action,phase,start_s,end_s,reason"


@pytest.fixture
def study(tmp_path):
    study = Gathering(tmp_path, ("north", "south"))
    study.write("north/N01_1.csv", "first")
    study.write("north/N02_1.csv", "second")
    return study.night()


def measured_again(study):
    before = study.keys
    return {name for name, key in study.night().keys.items() if key != before.get(name)}


def test_only_what_bears_on_a_file_has_it_measured_again(study):
    header = "participant_id,cohort,height_cm,age_years"
    study.table("north/participants", header, "N01,HA,170,81", "N02,HA,170,64")
    study.write("north/N01_1.csv", "first")
    study.change_settings(name="Renamed")
    study.change_settings(site="south", path_m=[7])
    assert measured_again(study) == set()

    study.table("north/participants", header, "N01,HA,158,81", "N02,HA,170,64")
    assert measured_again(study) == {"N01_1.csv"}
    study.table("north/corrections", CORRECTIONS, "N02,1,set,turn_around,4,6,video")
    assert measured_again(study) == {"N02_1.csv"}
    study.change_settings(site="north", sensor={"gyro_unit": "rad/s"})
    assert measured_again(study) == {"N01_1.csv", "N02_1.csv"}


def test_new_code_has_every_file_measured_again(study):
    job = next(iter(study.plan.jobs.values()))
    newer = type(job)(**job.model_dump() | {"algorithm_version": "other"})
    assert newer.key != job.key


def test_an_unknown_participant_is_rejected_until_the_table_has_them(study):
    study.write("north/N01b_1.csv", "anne")
    (finding,) = study.night().findings("N01b_1.csv")
    assert (finding.code, finding.severity) == ("unknown_participant", "error")
    assert "Did you mean 'N01'?" in finding.message
    study.enrol("north", "N01", "N01b", "N02")
    assert measured_again(study) == {"N01b_1.csv"}


def test_an_id_that_a_spreadsheet_stripped_of_its_zeros_is_the_same_person(study):
    study.write("south/007_1.csv", "seven")
    study.enrol("south", "007")
    before = study.night().trial("007_1.csv")
    study.enrol("south", "7")
    after = study.night().trial("007_1.csv")
    assert (after.status, after.recording_id) == ("accepted", before.recording_id)


def test_a_later_copy_is_rejected_and_the_first_stays_as_it_was(study):
    study.write("north/N01_2.csv", "second")
    (finding,) = study.night().findings("N01_2.csv")
    assert finding.code == "duplicate_file"
    assert "N02_1.csv" in finding.message
    assert study.trial("N02_1.csv").status == "accepted"


def test_copies_that_come_together_under_two_names_leave_the_owner_in_doubt(study):
    study.write("north/N01_2.csv", "whose")
    study.write("north/N02_2.csv", "whose")
    assert study.night().codes("N01_2.csv") == {"owner_in_doubt"}
    study.table("north/corrections", CORRECTIONS, "N01,2,exclude,,,,not hers")
    assert study.night().trial("N02_2.csv").status == "accepted"
    assert study.trial("N01_2.csv").status == "rejected"


def test_a_copy_of_another_sites_file_is_rejected_without_naming_it(study):
    study.write("south/N01_9.csv", "second")
    (finding,) = study.night().findings("N01_9.csv")
    assert finding.code == "duplicate_file"
    assert "N02" not in finding.message
    assert "north" not in finding.message


def test_a_renamed_file_leaves_nothing_under_its_old_name_even_once_it_has_gone(study):
    study.path("north/N01_1.csv").rename(study.path("north/N02_2.csv"))
    assert set(study.night().keys) == {"N02_1.csv", "N02_2.csv"}
    study.path("north/N02_2.csv").unlink()
    assert set(study.night().keys) == {"N02_1.csv", "N02_2.csv"}
    assert study.codes("N02_2.csv") == {"file_gone"}


def test_two_files_named_as_one_trial_are_never_both_counted(study):
    study.write("north/N01_01.csv", "other")
    assert study.night().codes("N01_01.csv") == {"conflicting_files"}
    assert len({trial.recording_id for trial in study.trials}) == 3
    study.path("north/N01_1.csv").unlink()
    assert study.night().trial("N01_01.csv").status == "accepted"
    assert len(study.trials) == 2


def test_one_file_can_serve_two_tests_that_select_different_parts(study):
    groups = [
        GROUP | {"source": "sites/north", "sensor": {"select": "Test4"}},
        GROUP | {"source": "sites/north", "sensor": {"select": "Test5"}, "test": "walk"},
    ]
    study.change_settings(sites={"north": groups})
    study.table("north/corrections", CORRECTIONS, "N01,1,exclude,,,,which?")
    assert [trial.status for trial in study.night().trials] == ["accepted"] * 4
    assert study.codes("corrections.csv") == {"rows_ambiguous"}


def test_excluding_a_trial_excludes_each_performance_in_its_file(study):
    study.table("north/corrections", CORRECTIONS, "N01,1,exclude,,,,ill", "N02,1.1,exclude,,,,fell")
    study.night({"N01_1.csv": ["1.1", "1.2"], "N02_1.csv": ["1.1", "1.10"]})
    kept = [(t.delivery.participant_id, t.label) for t in study.trials if t.status != "rejected"]
    assert kept == [("N02", "1.10")]
    assert study.codes("corrections.csv") == set()


def test_rows_that_fit_no_person_or_trial_are_reported(study):
    study.table("north/corrections", CORRECTIONS, "N01,3,exclude,,,,x", "N99,1,exclude,,,,x")
    assert study.night().codes("corrections.csv") == {
        "rows_without_match",
        "unknown_participant_in_table",
    }
    assert study.trial("N01_1.csv").status == "accepted"


def test_visits_are_in_natural_order_unless_the_settings_give_one(study):
    study.change_settings(site="south", recordings="{participant}_{visit}.csv")
    for visit in ("m10", "m2", "start"):
        study.write(f"south/N01_{visit}.csv", visit)
    assert study.night().plan.visit_order.visits == ["1", "m2", "m10", "start"]
    study.change_settings(visits=["1", "Start", "m2"])
    assert study.night().plan.visit_order.visits == ["1", "Start", "m2", "m10"]
    assert study.codes("N01_m10.csv") == {"unknown_visit"}


def test_a_file_never_passes_to_another_source_when_the_settings_change(study):
    short, long = GROUP | {"source": "sites/north"}, GROUP | {"source": "sites/b", "path_m": [7]}
    study.write("north/N01_1.csv", "three metres")
    study.write("b/N02_1.csv", "seven metres")
    study.enrol("b", "N01", "N02")

    def paths_m(*groups):
        study.change_settings(sites={"north": groups})
        return {job.name: job.plan.path_m for job in study.night().plan.jobs.values()}

    both = paths_m(short, long)
    assert both == {"N01_1.csv": (3,), "N02_1.csv": (7,)}
    study.path("north/N01_1.csv").unlink()
    assert paths_m(long, short) == both
    assert paths_m(long) == {"N02_1.csv": (7,)}
    assert paths_m(short, long) == both
    study.path("north").rename(study.path("moved"))
    assert paths_m(short | {"source": "sites/moved"}, long) == both


def test_times_for_a_trial_with_two_sensors_must_say_which_clock_they_are_on(study):
    back = GROUP | {"source": "sites/north"}
    pocket = back | {"recordings": "pocket/{participant}_{trial}.csv", "placement": "pocket"}
    study.change_settings(sites={"north": [back, pocket]})
    study.write("north/N01_1.csv", "back")
    study.write("north/pocket/N01_1.csv", "pocket")
    study.table(
        "north/corrections",
        f"{CORRECTIONS},placement",
        "N01,1,set,stand_up,1,2,video,",
        "N01,1,set,sit_down,8,9,video,pocket",
    )
    jobs = (job for job in study.night().plan.jobs.values() if job.participant_id == "N01")
    corrected = {job.name: [one.phase for one in job.plan.corrections] for job in jobs}
    assert corrected == {"N01_1.csv": [], "pocket/N01_1.csv": ["sit_down"]}
    assert study.codes("corrections.csv") == {"rows_ambiguous"}


def test_scores_that_share_no_visit_with_a_persons_recordings_are_pointed_out(study):
    header = "participant_id,visit,SPPB"
    study.table("north/scores", header, "N01,baseline,9", "N02,1,10", "N02,2,11")
    (finding,) = study.night().findings("scores.csv")
    assert finding.code == "scores_at_other_visits"
    assert finding.message.endswith(": N01, visit baseline.")
    assert len(study.plan.site_rows["north"].scores) == 3
