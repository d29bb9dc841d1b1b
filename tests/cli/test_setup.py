from tests.studies import SmallStudy, tug, two_site_study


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
