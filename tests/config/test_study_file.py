import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from upandgo.config.study_file import load_study
from upandgo.schemas.errors import UsageError
from upandgo.segmentation.methods import METHODS

CLEAN = """\
name: Étude à Genève
reference_cohort: HA
cohorts:
  HA: {name: Healthy, gait: fast}
  PD: {name: Parkinson's, scales: [MDS-UPDRS-III]}
sites:
  north:
    source: sites/north
    recordings: "{participant}_{trial}.csv"
    test: tug
    path_m: [3]
    sensor: {rate_hz: 200}
"""
END = "    sensor: {rate_hz: 200}\n"


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "study.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_study(tmp_path, **options)

    return load


@pytest.fixture
def mistakes(load):
    def mistakes(text, **options):
        with pytest.raises(UsageError) as caught:
            load(text, **options)
        return [line.strip() for line in str(caught.value).splitlines()[1:]]

    return mistakes


@pytest.fixture
def trained(monkeypatch):
    monkeypatch.setitem(METHODS, "learnt", replace(METHODS["guided"], name="learnt", trained=True))


def test_paths_are_relative_to_the_file_but_the_output_option_is_not(load, tmp_path, monkeypatch):
    study = load(CLEAN + "    connection: {key_file: keys/north}\n")
    assert study.sites["north"][0].source == str(tmp_path / "sites/north")
    assert study.sites["north"][0].connection.key_file == tmp_path / "keys/north"
    assert study.output == tmp_path / "output"
    monkeypatch.chdir(tmp_path.parent)
    assert load(CLEAN, output=Path("out")).output == tmp_path.parent / "out"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(": ", ":\t").replace("\n", "\t\n\t\n"),
        CLEAN.replace("  ", "\xa0\xa0"),
        CLEAN.replace("[3]", "3").replace("[MDS-UPDRS-III]", "MDS-UPDRS-III"),
        CLEAN.replace("200", '"200.00"'),
        CLEAN.replace("sites/north", ".\\sites\\north\\"),
        CLEAN.replace('"{', "“{").replace('v"', "v”"),
        f"---\n{CLEAN}scales:\n  # none yet\nvisits: []",
    ],
    ids=range(11),
)
def test_a_file_as_people_save_it_gives_the_same_study(load, saved):
    assert load(saved) == load(CLEAN)


def test_yaml_does_not_turn_names_into_numbers_or_flags(load):
    study = load(CLEAN.replace("HA", "NO").replace("north:", "01:") + "visits: [01, 1.10, on]")
    assert (study.reference_cohort, *study.cohorts, *study.sites) == ("NO", "NO", "PD", "01")
    assert study.visits == ("01", "1.10", "on")


def test_units_may_be_spelt_as_on_a_data_sheet(load):
    study = load(CLEAN.replace("rate_hz: 200", "acc_unit: m/s², gyro_unit: °/s"))
    sensor = study.sites["north"][0].sensor
    assert (sensor.acc_unit, sensor.gyro_unit) == ("m/s^2", "deg/s")


def test_a_site_may_list_groups_that_share_settings(load):
    text = CLEAN.replace("north:", "north: &north")
    study = load(text + "  south:\n    - *north\n    - {<<: *north, test: walk}\n")
    assert [group.test for group in study.sites["south"]] == ["tug", "walk"]
    assert {group.source for group in study.sites["south"]} == {study.sites["north"][0].source}


@pytest.mark.parametrize(
    ("old", "new", "start", "hint"),
    [
        ("reference_cohort", "referance_cohort", "line 2, referance_cohort", "'reference_cohort'?"),
        ("cohort: HA", "cohort: ha", "line 2, reference_cohort", "Did you mean 'HA'?"),
        ("gait: fast", "gait: fats", "line 4, cohorts.HA.gait", "Did you mean 'fast'?"),
        ("  PD:", "  ha:", "line 5, cohorts.ha", "and 'HA' count as the same"),
        ("  PD:", "  HA:", "line 5, cohorts.HA", "also on line 4"),
        ("[MDS-UPDRS-III]", "[UPDRS-III]", "line 5, cohorts.PD.scales[1]", "'MDS-UPDRS-III'?"),
        ("north:", "../north:", "line 7, sites.../north", "file name"),
        ("north:", "aux:", "line 7, sites.aux", "file name"),
        ("    test: tug\n", "", "line 7, sites.north.test", "missing"),
        ("sites/north", "stfp://host/a", "line 8, sites.north.source", "Did you mean"),
        ("sites/north", "sftp:///a", "line 8, sites.north.source", "no host"),
        ("sites/north", ".", "line 8, sites.north.source", "output folder"),
        ("sites/north", "output", "line 8, sites.north.source", "output folder"),
        ("{trial}", "{trail}", "line 9, sites.north.recordings", "'{trial}'?"),
        ("test: tug", "test: TUG", "line 10, sites.north.test", "Did you mean 'tug'?"),
        ("test: tug", "test: l-test", "line 11, sites.north.path_m", "two lengths"),
        ("[3]", "[3,5]", "line 11, sites.north.path_m", "decimals with a point"),
        ("[3]", "[300]", "line 11, sites.north.path_m", "in metres"),
        ("[3]", "[0]", "line 11, sites.north.path_m[1]", "greater than 0"),
        ("[3]", "3 m", "line 11, sites.north.path_m", "no unit"),
        ("200", "inf", "line 12, sites.north.sensor.rate_hz", "a number"),
        ("rate_hz: 200", "rate: 200", "line 12, sites.north.sensor.rate", "'rate_hz'?"),
        ("rate_hz: 200", "acc_unit: deg/s", "line 12, sites.north.sensor.acc_unit", "m/s^2, g, mg"),
        ("rate_hz: 200", "columns: {accx: A}", "line 12, sites.north.sensor.columns", "'acc_x'?"),
        ("rate_hz: 200", "format: bidz", "line 12, sites.north.sensor.format", "no format"),
        ("rate_hz: 200", "rate_hz:200", "line 12, sites.north.sensor", "space after the colon"),
        (END, "    rate_hz: 200", "line 12, sites.north.rate_hz", "under a site's sensor"),
        (END, "    placement: back", "line 12, sites.north.placement", "lower-back"),
        (END, "  south:", "line 12, sites.south", "no value"),
        (END, "method: guidd", "line 12, method", "Did you mean 'guided'?"),
        (END, "method: iltest", "line 10, sites.north.test", "compare_methods"),
        (END, "models: {guided: a}", "line 12, models.guided", "takes no model"),
        (END, "visits: baseline, month_6", "line 12, visits", "[baseline, month_6]"),
        (END, "visits: [a, b]\nbaseline_visit: c", "line 13, baseline_visit", "no visit 'c'"),
        (END, "    condition: dual", "line 12, sites.north.condition", "names no conditions"),
        (END, "    condition: dul\nconditions: [dual]", "line 12", "Did you mean 'dual'?"),
        ("_{trial}", "_{condition}", "line 9, sites.north.recordings", "names no conditions"),
        (END, "    duration_s: 120", "line 12, sites.north.duration_s", "Only a timed walk"),
        (END, "    formerly: [north]", "line 12, sites.north.formerly", "still a site"),
        (END, "    reports_to: ftp://host/x", "line 12, sites.north.reports_to", "sftp"),
        (END, "aliases: {cohort: {Control: HC}}", "line 12, aliases.cohort.Control", "no cohort"),
        (END, "variables: {Sex: {name: S, type: category}}", "line 12", "a column 'sex' already"),
        (END, "statistics: {covariates: [age_year]}", "line 12", "Did you mean 'age_years'?"),
        (END, "statistics: {primary_features: [w_sped]}", "line 12", "Did you mean 'w_speed'?"),
        (END, "visits: [1, 01]", "line 12, visits[2]", "the same name"),
        (END, "statistics: {mdc95: {total_duraton: 1}}", "line 12", "'total_duration'?"),
        (END, "visits: [a, b]\nstatistics: {retest_visits: [a, c]}", "line 13", "no visit 'c'"),
        (END, "scales: {X: {name: X, min: 5, max: 0, better: lower}}", "line 12", "below max"),
        ("    test", "\ttest", "line 10", "not tabs"),
        ('"{participant}_{trial}.csv"', "{participant}_{trial}.csv", "line 9", "in quotes"),
        ("Étude à Genève", "“Study: one”", "line 1", "straight quotes"),
        ("sites/north", '"C:\\Users\\north"', "line 8", "single quotes"),
        ("Étude à", "Study: in", "line 1", "in quotes"),
        ("    test: tug", "   test: tug  # GUESS: seen", "line 10", "indentation"),
        (END, "condition: [standard]", "line 12", "Did you mean 'conditions'?"),
        (END, "    trial_log: log.xlsx", "line 12", "Save it as trial_log.csv"),
        ("[3]", "[3", "line 11", "brackets"),
        (CLEAN, "just words", "line 1", "name: value"),
    ],
)
def test_a_mistake_gets_its_line_its_key_and_a_hint(mistakes, old, new, start, hint):
    (mistake,) = mistakes(CLEAN.replace(old, new))
    assert mistake.startswith(start)
    assert hint in mistake


def test_all_mistakes_come_at_once_in_the_files_order(mistakes):
    text = CLEAN.replace("cohort: HA", "cohort: H").replace("fast", "quick").replace("[3]", "[]")
    lines = [line.split(",")[0] for line in mistakes(text + "name: Again\nmethod: other\n")]
    assert lines == ["line 2", "line 4", "line 11", "line 13", "line 14"]


def test_site_names_differ_in_more_than_case(mistakes):
    (mistake,) = mistakes(CLEAN.replace("north:", "north: &north") + "  North: *north")
    assert "'North' and 'north' count as the same name" in mistake


def test_an_output_that_reaches_a_source_through_a_link_is_refused(mistakes, tmp_path):
    (tmp_path / "sites/north").mkdir(parents=True)
    (tmp_path / "link").symlink_to("sites/north")
    assert "is inside this source" in mistakes(CLEAN, output=tmp_path / "link/out")[0]


def test_a_method_to_compare_with_need_not_fit_every_group(load):
    assert load(CLEAN + "compare_methods: [iltest]").all_methods == ("guided", "iltest")


@pytest.mark.usefixtures("trained")
def test_a_trained_method_needs_its_model(load, mistakes, tmp_path):
    assert "upandgo train" in mistakes(CLEAN + "compare_methods: [learnt]")[0]
    for setting in ("model: m.skops", "models: {learnt: m.skops}"):
        assert load(f"{CLEAN}method: learnt\n{setting}").models == {"learnt": tmp_path / "m.skops"}
    assert "Keep one" in mistakes(CLEAN + "method: learnt\nmodel: a\nmodels: {learnt: b}")[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("sites/north", "sftp://me:made-up@host/data"),
        ("sites/north", "sftp://me:made-up/#@host/data"),
        ("sites/north", '"sftp://me:made-up@host/data'),
        ("sites/north", "https://host/data?token=made-up"),
        (END, "    connection: {password: made-up}"),
        (END, "    connection: {credentials_env: {password: made-up}}"),
        (END, "webhook_env: https://host/made-up"),
    ],
)
def test_a_secret_in_the_settings_is_refused_and_not_repeated(load, old, new):
    with pytest.raises(UsageError) as caught:
        load(CLEAN.replace(old, new))
    assert "made-up" not in "".join(traceback.format_exception(caught.value))


def test_a_folder_with_no_settings_points_to_init(tmp_path):
    with pytest.raises(UsageError, match="upandgo init"):
        load_study(tmp_path)
    with pytest.raises(UsageError, match="does not exist"):
        load_study(tmp_path / "typo")


DAMAGE = ["", "\n", ":", "[", "{}", "[]", "- ", "&a [*a]", "&a {<<: *a}", "~", "\0", "!!x ", "? "]


@settings(max_examples=100)
@given(st.integers(0, len(CLEAN)), st.integers(0, 30), st.sampled_from(DAMAGE))
def test_damage_never_ends_in_a_traceback(tmp_path_factory, start, length, insert):
    file = tmp_path_factory.getbasetemp() / "damaged.yaml"
    file.write_text(CLEAN[:start] + insert + CLEAN[start + length :], encoding="utf-8")
    with suppress(UsageError):
        assert load_study(file).sites


def test_two_and_six_minute_walks_need_conditions_of_their_own(mistakes):
    walks = CLEAN.replace("north:", "north: &north").replace("test: tug", "test: timed-walk")
    walks += "    duration_s: 120\n  south: {<<: *north, duration_s: 360}\n"
    (mistake,) = mistakes(walks)
    assert "120 s and of 360 s would be pooled" in mistake


def test_names_that_yaml_could_take_for_true_and_false_stay_names(tmp_path):
    settings = CLEAN + "conditions: [OFF, ON]\naliases: {condition: {Yes: ON, 0: OFF}}\n"
    (tmp_path / "study.yaml").write_text(settings, "utf-8")
    study = load_study(tmp_path)
    assert [study.aliases.resolve("condition", text) for text in ("yes", "0")] == ["ON", "OFF"]
