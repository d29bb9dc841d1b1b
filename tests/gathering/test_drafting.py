import pytest

from tests.studies import tug
from upandgo.config.study_file import load_study
from upandgo.gathering.drafting.patterns import guess_patterns
from upandgo.gathering.drafting.settings import write_draft
from upandgo.schemas.errors import UsageError


def names(form):
    return sorted(
        {
            form.format(id=f"P{person:02}", n=n, m=6 * n, c=("ST", "DT")[person % 2 == n % 2], p=p)
            for person in range(1, 5)
            for n in (1, 2)
            for p in ("acc", "gyro")
        }
    )


@pytest.mark.parametrize("people", [(), ("P01", "P02", "P03")])
@pytest.mark.parametrize(
    ("form", "pattern"),
    [
        ("{id}_{n}.csv", "{participant}_{trial}.csv"),
        ("{id}/month_{m}/tug_trial{n}.txt", "{participant}/{visit}/tug_trial{trial}.txt"),
        ("{id}/{id} Visit {n} {c}.csv", "{participant}/{participant} {visit} {condition}.csv"),
        ("2025-0{n}-14_10-3{n}-00_{id}.cwa", "{date}_*_{participant}.cwa"),
        ("{id}_{n}_{p}.csv", "{participant}_{trial}_{part}.csv"),
    ],
)
def test_a_pattern_is_guessed_with_or_without_a_participants_table(form, pattern, people):
    (guess,) = guess_patterns([*names(form), "notes on the study.txt"], people, ())
    assert guess.text == pattern


def test_each_test_in_the_names_gets_a_pattern_of_its_own():
    guesses = guess_patterns([*names("{id}_TUG_{n}.csv"), *names("{id}_6MWT_{n}.csv")], (), ())
    assert {guess.text: guess.test for guess in guesses} == {
        "{participant}_TUG_{trial}.csv": "tug",
        "{participant}_6MWT_{trial}.csv": "timed-walk",
    }


def test_names_that_hold_no_listed_id_are_left_to_a_trial_log():
    (guess,) = guess_patterns(["REC1.txt", "REC2.txt"], ["P01"], ())
    assert guess.text == "*.txt"


@pytest.mark.slow
def test_a_draft_loads_as_it_is_and_marks_each_guess(tmp_path):
    site = tmp_path / "St. Mary's"
    site.mkdir()
    for seed, name in enumerate(("A1_V1_ST.csv", "A1_V2_DT.csv", "B2_V1_ST.csv")):
        (site / name).write_bytes(tug(seed))
    (site / "consent.pdf").write_text("not a recording")
    (site / "participants.csv").write_text("id,group,falls\nA1,PD: late #2,1\nB2,Control,0\n")
    (site / "scores.csv").write_text("id,visit,SPPB\nA1,Visit 1,9\n")
    draft = write_draft(tmp_path / "study", [site])
    study = load_study(draft)
    (group,) = study.sites["St-Mary-s"]
    assert (group.recordings, group.test) == ("{participant}_{visit}_{condition}.csv", "tug")
    assert (group.source, group.ignore) == (str(site), ("*.pdf",))
    assert (study.reference_cohort, list(study.cohorts)) == ("Control", ["PD: late #2", "Control"])
    assert study.aliases.visit == {"V1": "Visit 1"}
    assert study.aliases.condition == {"ST": "standard", "DT": "dual_task"}
    lines = [line.strip() for line in draft.read_text().splitlines()]
    guessed = ("recordings:", "test:", "path_m:", "placement:", "visits:", "reference_cohort:")
    assert sum("# GUESS" in line for line in lines if line.startswith(guessed)) == len(guessed)
    assert any("falls" in line for line in lines)


@pytest.mark.parametrize(
    ("study", "site", "cause"),
    [("s", "none", "not a folder"), ("s", "empty", "no file"), ("empty/s", "empty", "inside")],
)
def test_no_draft_is_written_from_a_folder_that_cannot_be_a_site(tmp_path, study, site, cause):
    (tmp_path / "empty").mkdir()
    with pytest.raises(UsageError, match=cause):
        write_draft(tmp_path / study, [tmp_path / site])
    assert not (tmp_path / study).exists()
