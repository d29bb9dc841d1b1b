"""The pages as a reader meets them: in Chromium, from files, with no network."""

import csv
import re
import shutil
from xml.etree import ElementTree

import pytest

from tests.reports.conftest import FORMULA, MARKUP
from tests.reports.pages import Page, broken_links
from tests.reports.test_build import STUDY_PAGES
from tests.reports.test_recording import loose_page
from tests.studies import tug

pytestmark = pytest.mark.slow

DESKTOP, PHONE, A4 = 1280, 360, 680
# Chromium lets a box scroll sideways without widening the page, but paper does not.
CUT_OFF = "[...document.querySelectorAll('.scroll')].filter(s => s.scrollWidth > s.clientWidth + 1)"


def open_page(tab, output, name):
    tab.goto((output.reports / f"{name}.html").as_uri())


def unfold_all(tab):
    tab.locator("details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")


def look_at_each_kind(tab, reports):
    recordings = sorted(reports.glob("recordings/*.html"), key=lambda path: path.stat().st_size)
    largest_site = max(reports.glob("sites/*.html"), key=lambda path: path.stat().st_size)
    study_pages = (reports / f"{name}.html" for name in STUDY_PAGES)
    person = max(reports.glob("participants/*.html"), key=lambda path: path.stat().st_size)
    for path in (*study_pages, largest_site, person, recordings[0], recordings[-1]):
        tab.emulate_media(media="screen")
        tab.goto(path.as_uri())
        assert tab.locator(".download").count() == tab.locator("table").count(), path
        assert tab.locator(".save-figure").count() == tab.locator(".chart").count(), path
        for width in (DESKTOP, PHONE):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width, path
        tab.set_viewport_size({"width": A4, "height": 800})
        tab.emulate_media(media="print")
        assert tab.evaluate(f"{CUT_OFF}.map(s => s.parentNode.dataset.name)") == [], path
    tab.goto(person.as_uri())
    assert len(re.findall(rb"/Type /Page\b", tab.pdf(format="A4"))) in (1, 2)
    assert broken_links(reports) == []


def test_each_kind_of_page_of_the_demo_opens_cleanly_and_fits_a_phone_and_paper(tab, demo):
    reports = demo / "output" / "reports"
    look_at_each_kind(tab, reports)
    assert max(path.stat().st_size for path in reports.glob("recordings/*")) < 60_000
    assert "TFA is confounded with site, device and path" in Page(reports / "cohorts.html").text


def test_each_kind_of_page_of_the_real_study_does_too(tab, real_output):
    look_at_each_kind(tab, real_output / "reports")


def test_so_does_a_loose_files_page(tab, tmp_path):
    tab.goto(loose_page(tmp_path, tug(0))[1].path.as_uri())
    tab.locator(".signals").hover()
    assert tab.locator(".cursor").inner_text().endswith(" s")


def column(table, number):
    return [
        text.strip() for text in table.locator(f"td:nth-child({number}):visible").all_inner_texts()
    ]


def downloaded(tab, table):
    with tab.expect_download() as download:
        table.get_by_text("Download CSV").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return download.value.suggested_filename, list(csv.DictReader(file))


def test_a_column_sorts_by_number_with_missing_values_last(tab, small):
    open_page(tab, small, small.recording("N2"))
    table = tab.locator("[data-name=features]")
    first = column(table, 2)
    for expected in (["9.00", "10.2", "–"], ["10.2", "9.00", "–"], first):
        table.get_by_role("button", name="Value").click()
        assert column(table, 2) == expected


def test_a_long_table_shows_its_first_rows_and_filters_all_of_them(tab, small):
    open_page(tab, small, "sites/north")
    table = tab.locator("[data-name=files]")
    assert len(column(table, 1)) == 15
    table.get_by_role("searchbox").fill("clipped FLAGGED")
    assert column(table, 1) == ["N3_1_1.csv"]
    assert [row["File"] for row in downloaded(tab, table)[1]] == ["N3_1_1.csv"]
    table.get_by_role("searchbox").fill("")
    table.get_by_text("Show all 36").click()
    assert len(column(table, 1)) == 36


def test_a_download_has_every_row_and_no_formula(tab, small):
    open_page(tab, small, "sites/north")
    name, rows = downloaded(tab, tab.locator("[data-name=files]"))
    assert (name, len(rows)) == ("simulated-files.csv", 36)
    assert {MARKUP, f"'{FORMULA}"} <= {row["Participant"] for row in rows}
    assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]


def test_a_download_has_exact_numbers_with_their_signs(tab, rich):
    open_page(tab, rich, "cohorts")
    unfold_all(tab)
    _, rows = downloaded(tab, tab.locator("[data-name=tug-lower-back-reliability]"))
    exact = [bias for (bias,) in rich.sql("SELECT bias FROM reliability ORDER BY bias")]
    assert exact[0] < 0
    assert sorted(float(row["Second minus first"]) for row in rows) == pytest.approx(exact)


def test_an_outlier_opens_a_page_that_sets_it_against_the_reference_range(tab, rich):
    open_page(tab, rich, "cohorts")
    unfold_all(tab)
    tab.locator(f"svg a[href='{rich.recording(f'Odd{MARKUP}')}.html']").first.click()
    assert f"Odd{MARKUP}" in tab.locator("h1").inner_text()
    # The ranges come from a script, which may still be loading when the heading shows.
    tab.wait_for_load_state()
    assert "above" in tab.locator("tr[title=w_speed]").inner_text()
    assert "within" in tab.locator("tr[title=t2_duration]").inner_text()
    assert "above HA" in tab.locator(".result[data-feature=w_speed]").inner_text()


def test_a_mailed_site_page_works_alone_and_has_no_dead_link(tab, small, tmp_path):
    tab.goto(shutil.copyfile(small.reports / "sites/north.html", tmp_path / "mail.html").as_uri())
    links = tab.eval_on_selector_all("a[href]", "links => links.map(a => a.getAttribute('href'))")
    assert links
    assert all(link.startswith("#") for link in links)
    assert len(downloaded(tab, tab.locator("[data-name=files]"))[1]) == 36


def test_the_menu_stays_in_view_and_follows_the_reader(tab, rich):
    for width in (DESKTOP, PHONE):
        tab.set_viewport_size({"width": width, "height": 600})
        open_page(tab, rich, "index")
        tab.locator(".sections").get_by_text("Results by site").click()
        current = tab.locator(".sections [aria-current]:text('Results by site')")
        assert tab.evaluate("scrollY") > 600
        assert 0 <= current.bounding_box()["y"] < 600


def test_the_overview_finds_a_person_by_id(tab, small):
    open_page(tab, small, "index")
    tab.get_by_label("Find a person").fill("nobody")
    assert "Nobody has this id" in tab.locator(".finder").inner_text()
    tab.get_by_label("Find a person").fill("e1")
    tab.get_by_label("Find a person").press("Enter")
    tab.wait_for_url("**/participants/*")
    assert tab.locator("h1").inner_text() == "Participant E1"


def test_the_overview_draws_recruitment_and_each_sites_trials(tab, rich):
    open_page(tab, rich, "index")
    assert tab.locator("#curve .legend li").all_inner_texts()[:2] == ["All (26)", "HA (13)"]
    tab.get_by_label("Recruitment at").select_option("south")
    assert tab.locator("#curve .legend li").all_inner_texts() == ["All (16)", "HA (6)", "PD (10)"]
    speed = tab.locator("#by-site .chart", has_text="Walking speed")
    ((n_trials,),) = rich.sql("SELECT count(value) FROM features WHERE feature = 'w_speed'")
    assert speed.locator("a").count() == n_trials
    assert speed.locator(".box").count() == 3


def saved_figure(tab, chart, kind):
    with tab.expect_download() as download:
        chart.get_by_role("button", name=kind).click()
    assert download.value.suggested_filename.endswith(f".{kind.lower()}")
    return download.value.path()


@pytest.mark.parametrize(
    ("page", "chart", "words"),
    [
        ("cohorts", ".chart:has(a)", ["Cohort HA"]),
        ("index", "#by-site .chart:has-text('Walking speed')", ["Walking speed (m/s)", "south"]),
        (None, ".plot", ["Time from the first sample (s)", "Turning speed (°/s)", "Left step"]),
    ],
)
def test_a_figure_downloads_with_its_labels_and_names_nobody(tab, rich, page, chart, words):
    from matplotlib.image import imread

    open_page(tab, rich, page or rich.recording("HA-north-0"))
    unfold_all(tab)
    drawing = ElementTree.parse(saved_figure(tab, tab.locator(chart).first, "SVG")).getroot()
    text = " ".join(drawing.itertext())
    assert drawing.tag == "{http://www.w3.org/2000/svg}svg"
    assert [word for word in (*words, "Simulated data") if word not in text] == []
    assert not re.search("Odd|HA-north", text)
    with saved_figure(tab, tab.locator(chart).first, "PNG").open("rb") as file:
        pixels = imread(file, format="png")
    assert pixels.shape[1] >= 2000
    assert 0.01 < (pixels[..., :3].min(axis=2) < 0.9).mean() < 0.6
