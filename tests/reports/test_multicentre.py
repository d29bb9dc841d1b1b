"""The pages of statistics, on a made-up study with sites, conditions, visits and losses."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.reports.conftest import MARKUP
from tests.reports.pages import number
from tests.reports.test_in_a_browser import open_page
from tests.reports.warehouses import MadeUpWarehouse, Published

pytestmark = pytest.mark.slow

TUG, DUAL = "tug-lower-back", "tug-lower-back-dual_task"
ORDER_NOTE = "The order of the visits was assumed."


def multicentre_study():
    """PD turns 1 s slower, the south stands up 0.5 s slower, and a dual task costs 20%.

    Within a site, a higher score goes with a quicker rise, but the south has the higher scores.
    PD is far older than HA, and its three slowest people have no cadence.
    """
    made = MadeUpWarehouse(
        conditions=["standard", "dual_task"], statistics={"primary_features": ["t2_duration"]}
    )
    made.rows["study"][0]["visit_order_note"] = ORDER_NOTE
    for cohort, site, n in (
        ("HA", "north", 5),
        ("HA", "south", 4),
        ("PD", "north", 4),
        ("PD", "south", 5),
    ):
        ill, south = cohort == "PD", site == "south"
        for level in np.linspace(0, 1, n):
            name = f"{cohort}{site}{level}{MARKUP}"
            person = made.person(name, cohort, site, score=5 + 5 * south - 4 * level)
            made.rows["participants"][-1]["age_years"] += 30 * ill - 20
            for facts, factor in (
                ({"trial": "1"}, 1),
                ({"trial": "2"}, 1),
                ({"visit": "2"}, 0.9),
                ({"trial": "3", "test_condition": "dual_task"}, 1.2),
            ):
                noise = made.random.normal(0, 0.005, 3)
                features = {
                    "t2_duration": factor * (2 + ill + 0.2 * level) + noise[0],
                    "stw_duration": 1 + 0.5 * south + 0.2 * level + noise[1],
                    "w_cadence": None if ill and level > 0.7 else 100 + 1000 * noise[2],
                    "total_duration": 10 + level,
                }
                made.trial(person, features, path_m="4" if south else "3", **facts)
    made.trial(made.person("Late", "HA"), {"t2_duration": 2.1}, visit="2")
    made.person("Absent", "HA")
    return made


@pytest.fixture(scope="module")
def study(made_once):
    return Published(made_once("multicentre-pages", multicentre_study().publish))


def opening(page):
    return " ".join(re.sub("<[^>]*>", " ", page.html.split("<h1>")[1].split("<h2")[0]).split())


def test_the_cohorts_page_opens_with_what_was_planted_and_what_limits_it(study):
    page = study.page("cohorts")
    text = opening(page)
    assert re.search(r"Time to turn around differs from HA in PD \(\+(0\.9|1\.0)", text)
    assert "sit-to-walk time is" in text
    assert re.search(r"time to turn around changes by \+20% in HA \(n = 9", text)
    assert "the data cannot separate the effect of the cohort from that of age" in text
    assert ORDER_NOTE in text
    assert "<svg" in page.html.split("<h2")[0]
    assert "files received" not in text
    assert MARKUP[:4] not in page.html


def test_a_primary_feature_has_its_effect_its_interval_its_icc_and_a_plot_by_site(study):
    page = study.page("cohorts")
    row = page.row(f"{TUG}-primary-features", "T2-Duration")
    ((difference, lower),) = study.sql(
        "SELECT difference, difference_lower FROM adjusted_differences "
        "WHERE feature = 't2_duration' AND test_condition = 'standard'"
    )
    ((icc,),) = study.sql(
        "SELECT icc FROM reliability WHERE feature = 't2_duration' AND cohort = 'PD'"
    )
    assert number(row["Adjusted"]) == pytest.approx(difference, abs=0.005)
    assert number(row["95% interval"].split()[0]) == pytest.approx(lower, abs=0.005)
    assert (row["Adjusted for"], row["ICC"]) == ("age, sex and site", f"{icc:.2f}")
    assert "<h4>Time to turn around, by site</h4>" in page.html
    assert page.table(f"{TUG}-dunn")[0]["Feature"] == "T2-Duration"


def test_losses_are_shown_beside_the_result_and_in_the_flow_diagram(study):
    page = study.page("cohorts")
    assert "3 of 9 (PD)" in page.row(f"{TUG}-kruskal-wallis", "W-Cadence")["Caution"]
    assert page.row(f"{TUG}-missing-values", "PD", "south")["Visits affected"] == "4"
    for words in ("Listed: 20 people", "No recording of this test: 1", "Analysed: 19 people"):
        assert f">{words}</text>" in page.html
    assert "1 person had no measured trial at the baseline" in page.text


def test_change_and_the_cost_of_a_condition_have_their_tables(study):
    page = study.page("cohorts")
    cost = page.row(f"{DUAL}-condition-effects", "T2-Duration", "PD")
    assert number(cost["Change (%)"]) == pytest.approx(20, abs=0.3)
    model = page.row(f"{TUG}-change-models", "T2-Duration", "PD")
    assert number(model["Mean change"]) == pytest.approx(-0.31, abs=0.01)


def test_correlations_lead_with_the_within_site_rho_and_warn_of_the_pooled_one(study):
    page = study.page("correlations")
    row = page.row(f"{TUG}-correlations", "StW-Duration", "PD")
    assert number(row["Rho within sites"]) == -1
    assert number(row["Rho, pooled"]) > 0.4
    assert "disagree" in row["Caution"]
    assert page.row(f"{TUG}-main-correlations", "StW-Duration")["PD SPPB"].startswith("−1.00")
    assert "pooling the sites may mislead" in opening(page)


def test_the_methods_text_names_what_was_run(study):
    text = study.page("methods").text
    for words in (
        "The primary feature was time to turn around",
        "adjusted for age, sex and site",
        "permuting the scores within sites",
        "linear mixed models",
        "Conditions were compared within people",
        "stratified by cohort",
        ORDER_NOTE,
    ):
        assert words in text
    assert "random forest" not in text


class TestTheExplorer:
    @pytest.fixture
    def explorer(self, tab, study):
        open_page(tab, study, "explorer")
        return tab

    @staticmethod
    def choose(explorer, title, **choices):
        for name, value in choices.items():
            explorer.select_option(f"[name={name}]", value)
        explorer.wait_for_selector(f"#plot h4:text-is('{title}')")
        return explorer.locator("#plot svg text").all_text_contents()

    def test_each_mark_is_a_persons_baseline_value_in_one_condition(self, explorer, study):
        labels = self.choose(explorer, "Time to turn around by cohort", condition="dual_task")
        assert {"HA (n = 9)", "PD (n = 9)", "Time to turn around (s)"} <= set(labels)
        marks = dict(
            t.rsplit(": ", 1) for t in explorer.locator("#plot a title").all_text_contents()
        )
        expected = study.sql(
            "SELECT site || ' ' || participant_id, value FROM visit_features "
            "WHERE feature = 't2_duration' AND test_condition = 'dual_task'"
        )
        assert {k: float(v) for k, v in marks.items()} == pytest.approx(dict(expected), abs=0.006)
        assert (study.reports / explorer.get_attribute("#plot a", "href")).is_file()

    def test_it_plots_by_site_by_condition_and_against_a_scale(self, explorer):
        labels = self.choose(
            explorer, "Cadence by site", feature="w_cadence", by="site", cohort="PD"
        )
        assert {"north (n = 3)", "south (n = 3)"} <= set(labels)
        assert explorer.text_content("#plot .caution") == "3 values are missing."
        assert "dual task (n = 6)" in self.choose(explorer, "Cadence by condition", by="condition")
        labels = self.choose(explorer, "Cadence against SPPB", by="scale:SPPB")
        assert {"SPPB (higher is better)", "Cadence (steps/min)"} <= set(labels)
        explorer.reload()
        explorer.wait_for_selector("#plot h4:text-is('Cadence against SPPB')")

    def test_paths_are_not_pooled_and_the_figure_downloads(self, explorer):
        self.choose(explorer, "Total time by cohort", feature="total_duration")
        assert "HA (n = 4)" in self.choose(explorer, "Total time by cohort", path="4")
        with explorer.expect_download() as download:
            explorer.click("#plot button:text-is('SVG')")
        words = list(ElementTree.parse(download.value.path()).getroot().itertext())
        assert {"Total time by cohort", "Total time (s)"} <= set(words)
        assert not any("south1.0" in word for word in words)
