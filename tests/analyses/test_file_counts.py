from tests.analyses.studies import MadeUpStudy, row_of


def test_every_file_and_trial_is_analysed_or_lost_for_one_reason():
    study = MadeUpStudy()
    person = study.person()
    study.trial(person, source_path="two.csv", trial="1.1")
    half = study.trial(person, source_path="two.csv", trial="1.2", status="rejected")
    broken = study.trial(person, trial="2", status="rejected")
    study.trial(person, visit="2", status="flagged")
    study.trial(study.person(cohort=None))
    study.add("files", site="north", source_path="stray.csv", role="unmatched")
    study.add("files", site="north", source_path="participants.csv", role="table")
    for trial, code in ((half, "abandoned"), (broken, "dead_axis"), (broken, "low_rate")):
        study.add("findings", recording_id=trial, code=code, severity="error", title=code.upper())
    study.add("findings", recording_id=broken, code="a_gap", severity="warning", title="A gap")

    results = study.run("file_counts")

    assert list(row_of(results["file_counts"]))[1:] == [5, 3, 1, 5, 3, 1]
    losses = results["file_losses"]
    assert {row.code: (row.stage, row.n_files, row.n_trials) for row in losses.itertuples()} == {
        "abandoned": ("not measured", 0, 1),
        "dead_axis": ("not measured", 1, 1),
        "unmatched": ("not measured", 1, 0),
        "no_cohort": ("not analysed", 1, 1),
        "later_visit": ("not analysed", 1, 1),
    }
    assert row_of(losses, code="dead_axis").reason == "DEAD_AXIS"
