import pytest

from tests.reports.conftest import MARKUP
from upandgo.reports import wording
from upandgo.reports.validity.papers import measured_here
from upandgo.schemas.published_figures import figures_of

TUG = "tug-lower-back"


def test_errors_are_given_by_phase(small):
    row = small.page("validity").row(f"{TUG}-errors", "Standing up")
    assert (row["Error at start (s)"], row["Bias at end (s)"]) == ("0.00", "0.25")
    assert row["Overlap (%)"] == "88"


def test_four_people_get_a_bias_and_no_limits(small):
    assert "Bias 0.25, too few for limits; 4 trials" in small.page("validity").text


def test_a_papers_figure_stands_beside_the_same_measure_here(small):
    page = small.page("validity")
    row = page.row(f"{TUG}-beside-adaptive", "Duration error (s)", "Total")
    assert (row["The paper, on its data"], row["guided, here"]) == ("0.42", "0.25")
    assert not page.has_table(f"{TUG}-beside-iltest")


def test_a_papers_grouping_pools_its_phases_by_their_trials():
    (figure,) = (
        f for f in figures_of("iltest") if (f.measure, f.part) == ("boundary error", "transfers")
    )
    columns = ("phase", "kind", "start_mae_s", "n_start", "end_mae_s", "n_end")
    rows = [
        ("stand_up", "transfer", 0.1, 3, None, 0),
        ("sit_down", "transfer", 0.5, 1, 0.2, 1),
        ("final_turn", "turn", 9, 9, 9, 9),
    ]
    phases = [dict(zip(columns, row, strict=True)) for row in rows]
    assert measured_here(figure, phases) == pytest.approx(0.2)


@pytest.mark.slow
def test_people_whom_a_model_was_trained_on_never_stand_for_the_method(copy):
    for view in ("method_summary", "agreement_by_method", "agreement_by_cohort"):
        copy.change(f"UPDATE analysis.{view} SET trained_on = true")
    page = copy.write().page("validity")
    assert page.table(f"{TUG}-methods")[0]["Method"] == "guided, on the people it was trained on"
    assert "svg" not in page.tags
    assert not page.has_table(f"{TUG}-beside-adaptive")


@pytest.mark.slow
def test_methods_stand_side_by_side_with_their_failures_and_time(rich):
    page = rich.page("validity")
    shown = [
        (r["Method"], r["Failed"], r["Time per trial (ms)"]) for r in page.table(f"{TUG}-methods")
    ]
    assert shown == [("guided", "0", "4.0"), ("adaptive", "1", "50.0")]
    assert page.row(f"{TUG}-failures", "adaptive")["Why"] == "No turn was found."
    turn = page.row(f"{TUG}-methods-by-phase", "Turning around")
    assert (turn["guided: start (s)"], turn["adaptive: start (s)"]) == ("0.00", "0.50")


@pytest.mark.slow
def test_the_worst_trial_comes_first_and_links_from_the_bland_altman_plot(rich):
    page = rich.page("validity")
    assert page.table(f"{TUG}-largest-errors")[0]["Error at end (s)"] == "1.50"
    assert f"{rich.recording(f'Odd{MARKUP}')}.html" in page.chart_links


@pytest.mark.slow
def test_a_features_plot_has_the_limits_of_the_warehouse(rich):
    (limits,) = rich.sql(
        "SELECT loa_lower, loa_upper FROM feature_agreement_pooled WHERE path_m = '3'"
    )
    text = rich.page("validity").text
    assert "W-Speed, 3 m path (walkway)" in text
    assert f"limits {wording.interval(*limits)};" in text
