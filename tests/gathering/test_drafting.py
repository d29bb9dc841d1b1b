import shutil

import pytest

from tests.studies import tug
from upandgo.config.study_file import load_study
from upandgo.gathering.drafting.log_sheet import find_log_sheet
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
    draft = write_draft(tmp_path / "study", [site]).path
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


def site_with(folder, files):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


# No test can be measured in it, which keeps a draft quick.
EMPTY = "no samples"


def test_a_log_sheet_under_another_name_is_used_and_the_site_is_told_to_rename_it(tmp_path):
    log = "File name,Subject,Visit,Task\nREC1,A1,V1,Single\nREC2,A1,V2,Dual\n"
    files = {"REC1.csv": EMPTY, "REC2.csv": EMPTY, "participants.csv": "id,group\nA1,HA\n"}
    site = site_with(tmp_path / "north", files | {"Log sheet.csv": log})
    draft = write_draft(tmp_path / "study", [site])
    rename, unread = draft.tasks[site]
    assert '"Log sheet.csv" seems to be the trial log' in rename
    assert "Save it as trial_log.csv" in rename
    assert "not read: Task. If one of them gives the condition" in unread
    assert load_study(draft.path).visits == ("V1", "V2")

    (site / "Log sheet.csv").unlink()
    (site / "trial_log.csv").write_text(log.replace("Task", "Condition"))
    draft = write_draft(tmp_path / "again", [site])
    assert draft.tasks[site] == []
    assert load_study(draft.path).conditions == ("standard", "dual_task")


@pytest.mark.parametrize(("rows", "is_log"), [(2, False), (25, True)])
def test_a_log_sheet_is_found_among_many_tables_if_it_lists_most_files(tmp_path, rows, is_log):
    files = {f"REC{number}.csv": EMPTY for number in range(30)}
    files["sheet.csv"] = "file,id\n" + "".join(f"REC{n}.csv,A{n}\n" for n in range(rows))
    found = find_log_sheet(site_with(tmp_path / "north", files), sorted(files))
    assert (found and found.path) == ("sheet.csv" if is_log else None)


def test_a_draft_lists_each_sites_visits_and_has_one_line_for_their_aliases(tmp_path):
    forms = {"a": "V1_ST", "b": "V1_DT", "c": "baseline_ST", "d": "baseline_ST"}
    sites = [
        site_with(tmp_path / name, {f"P{n}_{form}.csv": EMPTY for n in (1, 2)})
        for name, form in forms.items()
    ]
    draft = write_draft(tmp_path / "study", sites).path
    text = draft.read_text()
    assert all(line in text for line in ("#   a: V1\n", "#   b: V1\n", "#   c: baseline\n"))
    assert "different conditions" not in text
    text = text.replace("visit: {}", "visit: {V1: baseline}").replace("baseline, V1]", "baseline]")
    draft.write_text(text)
    assert load_study(draft).aliases.visit == {"V1": "baseline"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "placement"),
    [
        # As a lower-back recording, each of these gets no more warnings than as a pocket's.
        (["castellon/s09/s09_02_sp.csv", "castellon/s15/s15_02_sp.csv"], "pocket"),
        (["paris/13-3_lb.txt", "paris/4-1_lb.txt"], "lower-back"),
    ],
)
def test_the_placement_of_real_recordings_is_guessed(validation_data, tmp_path, files, placement):
    site = site_with(tmp_path / "north", {})
    for file in files:
        shutil.copy(validation_data / "real-study/sites" / file, site)
    groups = load_study(write_draft(tmp_path / "study", [site]).path).sites["north"]
    assert {group.placement for group in groups} == {placement}


@pytest.mark.parametrize(
    ("study", "site", "cause"),
    [("s", "none", "not a folder"), ("s", "empty", "no file"), ("empty/s", "empty", "inside")],
)
def test_no_draft_is_written_from_a_folder_that_cannot_be_a_site(tmp_path, study, site, cause):
    (tmp_path / "empty").mkdir()
    with pytest.raises(UsageError, match=cause):
        write_draft(tmp_path / study, [tmp_path / site])
    assert not (tmp_path / study).exists()
