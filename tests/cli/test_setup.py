import re

import pytest

from tests.studies import SmallStudy, tug, two_site_study


@pytest.mark.slow
def test_a_new_study_passes_its_first_check_and_has_no_runs(cli, tmp_path):
    assert cli("init", tmp_path / "new").exit_code == 0
    assert "0 rejected\n  No recording was found" in cli("check", tmp_path / "new").stdout
    assert "No run has ended yet" in cli("status", tmp_path / "new").stdout
    assert cli("init", tmp_path / "new").exit_code == 2


def test_init_names_its_files_as_the_folder_was_named(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Wrote new/sites/north/participants.csv" in cli("init", "new").stdout


def test_check_gives_one_sites_findings_and_changes_nothing(cli, tmp_path):
    study = two_site_study(tmp_path)
    study.write("north/N02_2.csv", "this is no recording\n")
    study.write("north/N02b_1.csv", tug(9))
    before = sorted(tmp_path.rglob("*"))
    north, south = (cli("check", tmp_path, "--site", site) for site in ("north", "south"))
    assert (north.exit_code, south.exit_code) == (1, 0)
    assert "north: 3 accepted, 0 flagged, 2 rejected" in north.stdout
    assert "Did you mean 'N02'?" in north.stdout
    assert "People with a recording: 2 of 2." in north.stdout
    assert "S01_1.csv is participant S01, visit 1, trial 1." in south.stdout
    assert "N02" not in south.stdout
    assert sorted(tmp_path.rglob("*")) == before


def test_a_mistake_in_the_settings_stops_a_run_before_it_starts(cli, tmp_path):
    study = two_site_study(tmp_path)
    study.change_settings(metod="guided")
    result = cli("run", tmp_path)
    assert (result.exit_code, "Did you mean 'method'?" in result.stderr) == (2, True)
    assert not study.output.root.exists()


def test_check_takes_a_local_folder_in_place_of_a_source_that_is_not_here(cli, tmp_path):
    study = two_site_study(tmp_path)
    study.path("south").rename(tmp_path / "to upload")
    assert cli("check", tmp_path, "--site", "south").exit_code == 3
    result = cli("check", tmp_path, "--site", "south", "--folder", tmp_path / "to upload")
    assert (result.exit_code, "1 accepted" in result.stdout) == (0, True)


def test_check_measures_a_folder_with_no_participants_table_and_gives_each_cause_once(
    cli, tmp_path
):
    study = SmallStudy(tmp_path)
    study.write("north/N01_1.csv", tug(0))
    for number in range(30):
        study.write(f"north/scan {number}.pdf", "no recording")
    result = cli("check", tmp_path)
    assert "north: 1 accepted, 0 flagged, 0 rejected" in result.stdout
    assert result.stdout.count("[participants_missing]") == 1
    assert "unknown_participant" not in result.stdout
    assert "(30 files)" in result.stdout
    assert result.stdout.count(".pdf") == 3


def test_check_points_out_a_visit_that_only_one_site_has(cli, tmp_path):
    study = SmallStudy(tmp_path, ("north", "south"))
    for seed, (site, visit) in enumerate((("north", "V1"), ("south", "baseline"))):
        study.change_settings(site=site, recordings="{participant}_{visit}.csv")
        study.enrol(site, "P1")
        study.write(f"{site}/P1_{visit}.csv", tug(seed))
    assert "Only north has recordings of these visits: V1." in cli("check", tmp_path).stdout
    study.change_settings(aliases={"visit": {"V1": "baseline"}})
    assert "Only north" not in cli("check", tmp_path).stdout


def test_check_shows_the_trials_of_each_condition_and_those_that_name_none(cli, tmp_path):
    study = SmallStudy(tmp_path, ("north", "south"))
    study.change_settings(conditions=["standard", "dual_task"], visits=["baseline"])
    study.change_settings(site="north", recordings="{participant}_{visit}.csv")
    study.change_settings(site="north", condition="dual_task")
    for seed, name in enumerate(("north/P1_Baseline", "south/P1_1")):
        study.enrol(name[:5], "P1")
        study.write(f"{name}.csv", tug(seed))
    north, south = cli("check", tmp_path).stdout.split("south: ")
    assert "Trials by condition: standard (0), dual_task (1)." in north
    assert "Trials by visit: baseline (1)." in north
    assert "not listed in `visits`" not in north
    assert "gives the condition" not in north
    assert "visit 1, condition standard, trial 1." in south
    assert "gives the condition of 1 of these trials. They count as standard." in south
    assert "not listed in `visits`: 1." in south
    assert "Only north has recordings of these conditions: dual_task." in south


def test_check_counts_reviews_as_the_sites_page_does_and_names_measures_in_words(cli, tmp_path):
    study = SmallStudy(tmp_path)
    study.enrol("north", "P1")
    lines = tug(0).splitlines(keepends=True)
    # A gap before the test gives a warning.
    study.write("north/P1_1.csv", b"".join(lines[:20] + lines[80:]))
    study.write("north/P1_2.csv", "this is no recording\n")
    before = cli("check", tmp_path)
    assert (before.exit_code, "0 accepted, 1 flagged, 1 rejected" in before.stdout) == (1, True)
    assert "measures, such as" in before.stdout
    assert "w_steady_speed" not in before.stdout

    codes = re.findall(r"warning \[(\w+)\]", before.stdout)
    accepted = (f"P1,1,accept,{code},seen" for code in codes)
    header = "participant_id,trial,action,code,reason"
    study.table("north/corrections", header, *accepted, "P1,2,exclude,,no sit_down")
    after = cli("check", tmp_path)
    assert "0 flagged, 1 reviewed, 0 rejected, 1 excluded" in after.stdout
    assert "no sit_down" in after.stdout
    assert (after.exit_code, "error" in after.stdout) == (0, False)


@pytest.mark.slow
def test_init_and_check_say_that_a_log_sheet_needs_its_name(cli, tmp_path):
    site = tmp_path / "north"
    site.mkdir()
    (site / "REC1.txt").write_text("no samples")
    (site / "sheet.csv").write_text("file,id\nREC1.txt,P1\n")
    assert "Save it as trial_log.csv" in cli("init", tmp_path / "study", "--from", site).stdout
    checked = cli("check", tmp_path / "study").stdout
    assert "with the name trial_log.csv" in checked
    assert "No recording was found" not in checked
