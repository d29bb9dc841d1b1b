import re

import pytest

from tests.reports.conftest import MARKUP
from tests.reports.pages import broken_links, number

TUG = "tug-lower-back"


def section(page, name):
    return re.split("<h[23]", page.html.split(f'id="{TUG}-{name}"')[1])[0]


def test_too_few_people_give_sentences_and_no_chart(small):
    page = small.page("cohorts")
    assert "Cohorts are not compared" in page.text
    assert "No classifier for PD" in page.text
    for name in ("adjusted", "classifiers", "sites", "reliability", "change"):
        assert "<dd><p>No" in section(page, name).split("</div>")[0]
        assert not re.search("<svg|<table", section(page, name))


def test_the_files_that_were_not_analysed_have_their_reason(small):
    assert small.page("cohorts").row("file-losses", "The file is empty")["Trials"] == "30"


@pytest.mark.slow
class TestWithEnoughPeople:
    def test_table_i_has_each_cohorts_size_and_age(self, rich):
        page = rich.page("cohorts")
        ((mean, sd),) = rich.sql(
            "SELECT avg(age_years), stddev(age_years) FROM participants WHERE cohort = 'PD'"
        )
        assert page.row(f"{TUG}-characteristics", "Age (years)")["PD"] == f"{mean:.1f} ± {sd:.1f}"
        people = page.row(f"{TUG}-characteristics", "People")
        assert (people["HA"], people["PD"], people["MS"]) == ("13", "10", "3")

    def test_table_v_counts_the_planted_differences_by_phase(self, rich):
        row = rich.page("cohorts").row(f"{TUG}-significant-features", "PD")
        assert (row["Significant"], row["Whole test"], row["Turn around (T2)"]) == ("2", "1", "1")

    def test_table_vi_and_the_roc_curve_give_the_classifiers_auc(self, rich):
        page = rich.page("cohorts")
        ((auc, sd),) = rich.sql("SELECT auc, auc_sd FROM classifiers")
        assert page.row(f"{TUG}-classifiers", "PD")["AUC"] == f"{auc:.2f} ± {sd:.2f}"
        assert f"AUC {auc:.2f}" in section(page, "classifiers")
        assert section(page, "classifiers").count("<svg") == 1

    def test_the_confound_stands_beside_each_comparison_and_in_its_table(self, rich):
        page = rich.page("cohorts")
        for name in ("differences", "adjusted", "classifiers"):
            assert "PD is confounded with path" in section(page, name)
        for name in (
            "classifier-checks",
            "significant-features",
            "dunn",
            "adjusted-differences",
            "classifiers",
        ):
            assert {row["Confounded with"] for row in page.table(f"{TUG}-{name}")} == {"path"}
        assert "***†</text>" in section(page, "differences")

    def test_a_path_dependent_feature_is_plotted_for_one_path(self, rich):
        titles = re.findall("<h4>(.*?)</h4>", section(rich.page("cohorts"), "differences"))
        assert titles[:2] == [
            "Total-Duration, 3 m path",
            "Total-Duration, Standard Path (estimate)",
        ]

    def test_an_outlier_links_to_its_recording(self, rich):
        odd = f"{rich.recording(f'Odd{MARKUP}')}.html"
        assert odd in rich.page("cohorts").chart_links
        assert odd in rich.page("index").links
        assert MARKUP[:4] not in rich.page("cohorts").html
        assert broken_links(rich.reports) == []

    def test_a_cohort_has_one_colour_on_every_page(self, rich):
        swatch = r'background:(#\w+)"></i>(?:<b>)?(HA|PD|MS)\b'
        pages = (path.read_text("utf-8") for path in rich.reports.rglob("*.html"))
        colours = {pair for html in pages for pair in re.findall(swatch, html)}
        assert len(colours) == len(dict(colours)) == 3
        (of_pd,) = (colour for colour, cohort in colours if cohort == "PD")
        assert f"stroke: {of_pd}" in section(rich.page("cohorts"), "classifiers")

    def test_the_two_kinds_of_mdc_are_named_apart(self, rich):
        page = rich.page("cohorts")
        ((mdc95,),) = rich.sql(
            "SELECT mdc95 FROM reliability WHERE cohort = 'PD' AND feature = 'w_speed'"
        )
        within = page.row(f"{TUG}-reliability", "PD", "W-Speed, 4 m path")["Within-session MDC95"]
        assert number(within) == pytest.approx(mdc95, rel=0.005)
        change = page.row(f"{TUG}-changes", "HA", "W-Speed, 3 m path")
        assert change["Between-visit MDC95"] == "0.300"
        assert change["Rose by more than the MDC"] == "6"
