import hashlib

import pytest

from tests.gathering.nights import Gathering

HEADER = "participant_id,action,phase,start_s,end_s,code,date,sha256"


@pytest.fixture
def study(tmp_path):
    study = Gathering(tmp_path)
    study.write("north/N01_1.csv", "first")
    return study


def review(study, name, *rows):
    study.table(f"north/{name}", HEADER, *(f"N01,{row}" for row in rows))


def bounds(study):
    (job,) = study.night().plan.jobs.values()
    return [(one.phase, one.start_s, one.end_s) for one in job.plan.corrections]


def states(study):
    return {one.row["corrections_file"]: one.state for one in study.trial("N01_1.csv").reviews}


def test_the_later_date_holds_bound_by_bound_whatever_the_files_are_called(study):
    review(study, "corrections-a", "set,turn_around,,6.5,,2025-03-02T10:00:00,")
    review(study, "corrections-b", "set,turn_around,,7,,2025-03-02T09:00:00,")
    review(study, "corrections", "set,turn_around,4,6,,2025-03-01,")
    review(study, "corrections_old", "set,turn_around,1,2,,2025-12-01,")
    assert bounds(study) == [("turn_around", 4, 6.5)]
    assert states(study) == {
        "corrections.csv": "applied",
        "corrections-a.csv": "applied",
        "corrections-b.csv": "superseded",
    }
    assert study.codes("N01_1.csv") == set()


@pytest.mark.parametrize(
    "dates", [("", ""), ("", "2025-03-01"), ("2025-03-01", "2025-03-01T10:00")]
)
def test_rows_that_disagree_with_no_later_date_are_a_finding_and_neither_holds(study, dates):
    review(study, "corrections-a", f"set,turn_around,4,6,,{dates[0]},")
    review(study, "corrections-b", f"set,turn_around,4,7,,{dates[1]},")
    assert bounds(study) == []
    assert study.codes("N01_1.csv") == {"corrections_disagree"}


def test_rows_that_agree_need_no_date(study):
    review(study, "corrections-a", "set,turn_around,4,,,,")
    review(study, "corrections-b", "set,turn_around,4,7,,,")
    assert bounds(study) == [("turn_around", 4, 7)]


def test_a_correction_is_set_aside_while_its_file_is_replaced(study):
    review(study, "corrections", "set,turn_around,4,6,,,")
    assert bounds(study) == [("turn_around", 4, 6)]
    study.write("north/N01_1.csv", "second")
    assert bounds(study) == []
    review(study, "corrections", "set,turn_around,4,6,,2025-01-01,")
    assert bounds(study) == []
    assert study.codes("N01_1.csv") == {"correction_outdated"}
    study.write("north/N01_1.csv", "first")
    assert bounds(study) == [("turn_around", 4, 6)]


def test_a_review_of_the_new_file_holds_over_a_later_one_of_the_old(study):
    old, new = (hashlib.sha256(text).hexdigest() for text in (b"older", b"first"))
    review(study, "corrections-a", f"set,turn_around,4,6,,2025-06-01,{old}")
    assert bounds(study) == []
    review(study, "corrections-b", f"set,turn_around,5,8,,2025-01-01,{new[:12]}")
    assert bounds(study) == [("turn_around", 5, 8)]
    assert states(study) == {"corrections-a.csv": "outdated", "corrections-b.csv": "applied"}
    assert study.codes("N01_1.csv") == set()


def test_an_exclusion_does_not_pass_to_a_new_recording(study):
    review(study, "corrections", "exclude,,,,,,")
    assert study.night().trial("N01_1.csv").status == "rejected"
    study.write("north/N01_1.csv", "done again")
    assert study.night().codes("N01_1.csv") == {"correction_outdated"}


@pytest.mark.parametrize(
    ("code", "state"),
    [("long_gap", "applied"), ("duplicate_file", "refused"), ("nothing", "refused")],
)
def test_only_a_warning_can_be_accepted_and_nothing_is_measured_again(study, code, state):
    before = study.night().keys
    review(study, "corrections", f"accept,,,,{code},,")
    assert (study.night().keys, states(study)) == (before, {"corrections.csv": state})
    assert study.codes("N01_1.csv") == ({"cannot_accept"} if state == "refused" else set())


def test_a_row_with_no_condition_never_corrects_two_conditions(study):
    study.change_settings(conditions=["1", "dual"])
    study.change_settings(site="north", recordings="{participant}_{condition}.csv")
    study.write("north/N01_dual.csv", "dual")
    review(study, "corrections", "set,turn_around,4,6,,,")
    jobs = study.night().plan.jobs.values()
    assert {job.name for job in jobs if job.plan.corrections} == {"N01_1.csv"}
    assert study.codes("corrections.csv") == {"condition_assumed"}
