"""No figure may get worse than validation/figures.json says. `make validate` rewrites that file."""

import pytest

from validation import studies
from validation.figures import read_record, setbacks
from validation.gaps import gap_figures
from validation.invariance import invariance_figures
from validation.page import PAGE, UNEXPLAINED, figure_tables, misses
from validation.patients import patient_figures
from validation.simulated import hard_case_figures
from validation.site_checks import site_check_figures
from validation.steps import step_figures
from validation.transfers import transfer_figures
from validation.wrong_tests import wrong_test_figures


def assert_holds(part, measured):
    recorded = read_record()[part]
    assert list(setbacks(recorded, measured)) == []
    targets = [{figure.key: figure.target for figure in own} for own in (recorded, measured)]
    assert targets[0] == targets[1], "Run `make validate`: the figures or their targets changed."


@pytest.mark.slow
def test_on_real_data(real_output):
    assert_holds("real", studies.real_figures(real_output))


@pytest.mark.slow
def test_on_constructed_l_tests(night, validation_data, tmp_path):
    night(validation_data / "constructed-l-tests", output=str(tmp_path))
    assert_holds("constructed", studies.constructed_figures(tmp_path))


@pytest.mark.slow
def test_on_the_simulated_cohorts(demo):
    assert_holds("cohorts", studies.cohort_figures(demo / "output"))


@pytest.mark.slow
def test_on_the_simulated_hard_cases():
    assert_holds("hard_cases", hard_case_figures())


@pytest.mark.slow
def test_on_wrong_tests(validation_data):
    assert_holds("wrong_tests", wrong_test_figures(validation_data))


@pytest.mark.slow
def test_on_a_real_trial_recorded_differently(validation_data):
    assert_holds("invariance", invariance_figures(validation_data))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "measure"),
    [
        ("patients", patient_figures),
        ("steps", step_figures),
        ("transfers", transfer_figures),
        ("site_checks", site_check_figures),
        ("gaps", gap_figures),
    ],
)
def test_on_loose_real_files(validation_data, part, measure):
    assert_holds(part, measure(validation_data))


def test_the_page_shows_the_recorded_figures():
    page = PAGE.read_text("utf-8")
    assert [part for part, text in figure_tables(read_record()).items() if text not in page] == []


def test_every_missed_target_has_its_cause():
    assert [figure.key for figure, cause in misses(read_record()) if cause == UNEXPLAINED] == []


def test_the_readme_counts_the_trials_with_no_total_time():
    [given] = (f for f in read_record()["real"] if f.key == "castellon: total time given")
    told = f"Of the {given.out_of} real TUGs, {given.out_of - given.value} get no total time"
    assert told in " ".join((PAGE.parents[1] / "README.md").read_text("utf-8").split())
