"""Conditions, aliases, dates and the trial log, from the sites' files to the plan."""

from datetime import date

import pytest

from tests.gathering.nights import Gathering
from tests.studies import GROUP

NORTH = GROUP | {"source": "sites/north"}


@pytest.fixture
def study(tmp_path):
    return Gathering(tmp_path)


def send(study, *names):
    for name in names:
        study.write(f"north/{name}", f"content of {name}")


def used(study, *columns):
    """The chosen parts of the key of each trial that is not rejected."""
    trials = (trial for trial in study.night().trials if trial.status != "rejected")
    return sorted(
        (one.delivery.source_path, *(getattr(one.key, column) for column in columns))
        for one in trials
    )


def test_conditions_come_from_names_groups_and_aliases_and_an_unknown_one_is_rejected(study):
    named = NORTH | {"recordings": "{participant}_{visit}_{condition}.csv"}
    fixed = NORTH | {"recordings": "on/{participant}.csv", "condition": "ON"}
    fixed["aliases"] = {"visit": {"1": "month_6"}}
    aliases = {"visit": {"Visit 1": "baseline"}, "condition": {"med": "ON"}}
    study.change_settings(
        sites={"north": [named, fixed]}, conditions=["OFF", "ON"], aliases=aliases
    )
    send(study, "N01_visit 1_off.csv", "N01_Visit 1_MED.csv", "N01_baseline_X.csv", "on/N02.csv")
    assert used(study, "visit", "test_condition") == [
        ("N01_Visit 1_MED.csv", "baseline", "ON"),
        ("N01_visit 1_off.csv", "baseline", "OFF"),
        ("on/N02.csv", "month_6", "ON"),
    ]
    assert study.codes("N01_baseline_X.csv") == {"unknown_condition"}


@pytest.mark.parametrize("step", [1, -1])
def test_a_pattern_that_states_a_condition_wins_over_a_general_one_in_any_order(study, step):
    dual = NORTH | {"recordings": "{participant}_DT_{trial}.csv", "condition": "dual"}
    study.change_settings(sites={"north": [NORTH, dual][::step]}, conditions=["single", "dual"])
    send(study, "N01_1.csv", "N01_DT_1.csv")
    assert used(study, "test_condition") == [("N01_1.csv", "single"), ("N01_DT_1.csv", "dual")]


def test_scores_of_two_conditions_are_both_kept(study):
    study.change_settings(conditions=["OFF", "ON"])
    study.table("north/scores", "participant_id,condition,SPPB", "N01,ON,9", "N01,OFF,5", "N02,,7")
    scores = study.night().plan.site_rows["north"].scores
    assert {(row["test_condition"], row["value"]) for row in scores} == {
        ("ON", 9),
        ("OFF", 5),
        (None, 7),
    }


def test_walks_of_two_set_times_never_share_a_condition(study):
    walk = NORTH | {"test": "timed-walk", "recordings": "2/{participant}_{condition}.csv"}
    longer = walk | {"recordings": "6/{participant}_{condition}.csv", "duration_s": 360}
    study.change_settings(sites={"north": [walk | {"duration_s": 120}, longer]}, conditions=["a"])
    study.enrol("north", "N01", "N02", "N03")
    send(study, "2/N01_a.csv", "2/N02_a.csv", "6/N03_a.csv")
    assert study.night().codes("6/N03_a.csv") == {"durations_differ"}
    assert {job.plan.set_duration_s for job in study.plan.jobs.values()} == {120}


def test_ignored_files_are_neither_read_nor_reported(study):
    study.change_settings(site="north", ignore=["*.pdf", "old/", "*_practice.csv"])
    send(study, "N01_1.csv", "N01_practice.csv", "forms/Consent.PDF", "old/a/N01_1.csv", "x.doc")
    assert used(study) == [("N01_1.csv",)]
    assert [one.source_path for one in study.plan.site_rows["north"].findings] == ["x.doc"]


def test_every_test_whose_pattern_fits_a_file_gets_it_and_knows_of_the_others(study):
    study.change_settings(sites={"north": [NORTH, NORTH | {"test": "walk"}]})
    send(study, "N01_1.csv")
    assert used(study, "test") == [("N01_1.csv", "tug"), ("N01_1.csv", "walk")]
    others = {job.plan.test: job.plan.other_tests for job in study.plan.jobs.values()}
    assert others == {"tug": ("walk",), "walk": ("tug",)}
    send(study, "N02_1.csv")
    study.write("north/N02_2.csv", "content of N02_1.csv")
    assert [one.code for one in study.night().findings("N02_2.csv")] == ["duplicate_file"] * 2


def test_a_tests_name_in_a_file_is_not_taken_for_a_trial_of_another_test(study):
    tug = NORTH | {"recordings": "{participant}_tug.csv"}
    study.change_settings(sites={"north": [tug, NORTH | {"test": "walk"}]})
    send(study, "N01_tug.csv")
    assert used(study, "test") == [("N01_tug.csv", "tug")]
    assert study.codes("N01_tug.csv") == {"groups_overlap"}


@pytest.fixture
def dated(study):
    study.change_settings(site="north", recordings="{participant}_{date}.csv")
    rows = ("N01,first,2025-03-04", "N01,second,2025-04-03", "N02,first,2025-05-06")
    study.table("north/visits", "participant_id,visit,date", *rows)
    return study


def test_a_dated_file_gets_the_nearest_visit_within_the_window(dated):
    send(dated, "N01_2025-03-18.csv", "N01_20250401.csv", "N02_2025-05-21.csv")
    assert used(dated, "visit") == [("N01_2025-03-18.csv", "first"), ("N01_20250401.csv", "second")]
    assert dated.trial("N01_20250401.csv").delivery.recorded_on == date(2025, 4, 1)
    assert dated.codes("N02_2025-05-21.csv") == {"no_visit_for_date"}
    assert dated.plan.visit_order.visits == ["first", "second"]
    dated.change_settings(visit_window_days=15)
    assert ("N02_2025-05-21.csv", "first") in used(dated, "visit")


def test_a_day_midway_between_two_visits_gets_neither(dated):
    dated.change_settings(visit_window_days=30)
    send(dated, "N01_2025-03-19.csv")
    (finding,) = dated.night().findings("N01_2025-03-19.csv")
    assert "equally near to the visits first and second" in finding.message


def test_a_date_that_fits_one_visit_each_way_round_waits_until_the_others_settle_it(dated):
    send(dated, "N01_03-04-2025.csv")
    assert used(dated) == []
    assert dated.codes("N01_03-04-2025.csv") == {"file_date_ambiguous", "no_visit_for_date"}
    send(dated, "N02_05-06-2025.csv")
    assert used(dated, "visit")[0] == ("N01_03-04-2025.csv", "first")
    assert dated.codes("N01_03-04-2025.csv") == {"file_date_ambiguous"}
    send(dated, "N01_04-13-2025.csv")
    assert dated.night().codes("N01_03-04-2025.csv") == set()


def test_without_a_visits_table_only_a_persons_first_days_are_a_visit(study):
    study.change_settings(site="north", recordings="{participant}_{date}_{trial}.csv")
    send(study, "N01_2025-01-30_1.csv", "N01_2025-01-31_2.csv", "N01_2025-07-30_3.csv")
    assert [visit for _, visit in used(study, "visit")] == ["1", "1"]
    assert study.codes("N01_2025-07-30_3.csv") == {"no_visit_for_date"}


def test_a_named_visit_is_kept_but_doubted_if_its_date_is_far_off(dated):
    dated.change_settings(site="north", recordings="{participant}_{visit}_{date}.csv")
    send(dated, "N01_first_2025-04-03.csv")
    assert used(dated, "visit") == [("N01_first_2025-04-03.csv", "first")]
    assert dated.codes("N01_first_2025-04-03.csv") == {"date_far_from_visit"}


def test_the_log_overrules_a_files_name(study):
    send(study, "N01_1.csv", "N01_2.csv", "misnamed.csv")
    study.table("north/trial_log", "file,participant_id,trial", "n01_1,N02,", "misnamed.csv,N02,3")
    assert used(study, "participant_id", "trial") == [
        ("N01_1.csv", "N02", "1"),
        ("N01_2.csv", "N01", "2"),
        ("misnamed.csv", "N02", "3"),
    ]


@pytest.fixture
def logged(study):
    any_file = NORTH | {"recordings": "**/*.csv"}
    study.change_settings(sites={"north": [any_file, any_file | {"test": "walk"}]})
    study.log = lambda *rows: study.table(
        "north/trial_log", "file,participant_id,visit,test,start_s,end_s,note", *rows
    )
    return study


def test_the_log_cuts_a_whole_visit_into_numbered_trials(logged):
    send(logged, "day1/a.csv", "b.csv")
    logged.log("a.csv,N01,1,tug,10,30,", "a.csv,N01,1,walk,40,,", "a.csv,N01,1,tug,70,,")
    jobs = {(d.key().test, d.key().trial): job.plan for d, job in logged.night().plan.jobs.items()}
    assert {key: plan.window_s for key, plan in jobs.items()} == {
        ("tug", "1"): (10, 30),
        ("walk", "1"): (40, 70),
        ("tug", "2"): (70, None),
    }
    assert {plan.other_tests for plan in jobs.values()} == {()}
    assert logged.codes("day1/a.csv") == set()
    assert logged.codes("b.csv") == {"not_in_trial_log"}


def test_a_logged_file_that_comes_late_moves_no_other_trials_number(logged):
    logged.log("a.csv,N01,1,tug,,,", "b.csv,N01,1,tug,,,")
    send(logged, "b.csv")
    assert used(logged, "trial") == [("b.csv", "2")]
    assert logged.codes("trial_log.csv") == {"logged_file_missing"}
    send(logged, "a.csv")
    assert used(logged, "trial") == [("a.csv", "1"), ("b.csv", "2")]


@pytest.mark.parametrize(
    ("files", "rows"),
    [
        (["a.csv"], ["a.csv,N01,1,tug,10,30,", "a.csv,N02,1,tug,12,35,"]),
        (["a.csv"], ["a.csv,N01,1,tug,,,", "a.csv,N01,2,tug,,,"]),
        (["x/a.csv", "y/a.csv"], ["a.csv,N01,1,tug,,,"]),
    ],
)
def test_a_log_that_would_count_a_performance_twice_or_guess_its_file_is_refused(
    logged, files, rows
):
    send(logged, *files)
    logged.log(*rows)
    assert used(logged) == []
    assert "trial_log_ambiguous" in logged.codes(files[0])


def test_each_source_of_a_site_follows_its_own_log(study):
    groups = [NORTH | {"recordings": "*.csv", "source": f"sites/{s}"} for s in ("north", "b")]
    study.change_settings(sites={"north": groups})
    for folder, person in (("north", "N01"), ("b", "N02")):
        study.write(f"{folder}/a.csv", person)
        study.table(f"{folder}/trial_log", "file,participant_id", f"a.csv,{person}")
    trials = study.night().trials
    assert {(t.delivery.group_index, t.key.participant_id) for t in trials} == {
        (0, "N01"),
        (1, "N02"),
    }


def test_what_a_visit_lacks_is_listed_unless_the_test_was_logged_as_not_done(logged):
    send(logged, "a.csv")
    logged.log("a.csv,N01,5,tug,,,", ",N02,1,,,,ill", ",N02,2,tug,,,no chair")
    dates = ("N01,1,2020-01-01", "N01,3,2099-01-01", "N02,1,2020-01-01", "N02,2,2020-06-01")
    logged.table("north/visits", "participant_id,visit,date", *dates)
    logged.table("north/scores", "participant_id,visit,SPPB", "N01,2,9")
    plan = logged.night().plan
    columns = ("participant_id", "visit", "missing", "test")
    assert [tuple(row[column] for column in columns) for row in plan.missing["north"]] == [
        ("N01", "1", "recording", None),
        ("N01", "2", "recording", None),
        ("N02", "2", "recording", "walk"),
        ("N01", "5", "date", None),
        ("N01", "5", "scores", None),
    ]
    assert [row["note"] for row in plan.site_rows["north"].not_done] == ["ill", "no chair"]


def test_a_baseline_visit_that_no_recording_has_is_reported(study):
    send(study, "N01_1.csv")
    study.change_settings(baseline_visit="basline")
    assert study.night().codes(None) == {"baseline_not_found"}


def test_logged_conditions_that_the_study_does_not_name_are_not_pooled(study):
    study.change_settings(site="north", recordings="*.csv")
    send(study, "a.csv", "b.csv")
    study.table("north/trial_log", "file,participant_id,condition", "a.csv,N01,ON", "b.csv,N01,OFF")
    assert used(study) == []
    assert "ON" in " ".join(finding.message for finding in study.findings("trial_log.csv"))
