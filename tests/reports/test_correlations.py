import re

import pytest

from tests.reports.conftest import MARKUP
from tests.reports.pages import number

TUG = "tug-lower-back"


def test_too_few_scores_give_a_sentence_and_no_chart(small):
    page = small.page("correlations")
    assert "No correlations with SPPB in HA" in page.text
    assert not {"svg", "table"} & set(page.tags)


@pytest.mark.slow
def test_the_heat_map_has_each_rho_under_its_cohort_and_phase(rich):
    page = rich.page("correlations")
    found = rich.sql(
        "SELECT cohort, rho_within_site FROM correlations WHERE feature = 't2_duration'"
    )
    row = page.row(f"{TUG}-correlations-T2", "T2-Duration")
    assert len(found) == 2
    for cohort, rho in found:
        assert number(row[f"{cohort} SPPB"]) == pytest.approx(rho, abs=0.005)
        assert row[f"{cohort} SPPB"].endswith("*")
    assert page.row(f"{TUG}-significant-correlations", "PD")["Turn around (T2)"] == "1"


@pytest.mark.slow
def test_each_cohort_with_enough_scores_has_a_scatter_plot_that_links_to_recordings(rich):
    page = rich.page("correlations")
    assert sorted(re.findall(r"<h4>(\w+):", page.html)) == ["HA", "PD"]
    assert len(page.chart_links) == 6
    assert "No correlations with SPPB in MS" in page.text
    assert MARKUP[:4] not in page.html
