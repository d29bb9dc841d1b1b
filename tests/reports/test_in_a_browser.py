"""The pages as a reader meets them: in Chromium, from files, with no network."""

import csv
import shutil

import pytest

from tests.conftest import missing
from tests.reports.conftest import FORMULA, MARKUP
from tests.reports.pages import Page, broken_links
from tests.reports.test_build import STUDY_PAGES
from tests.reports.test_recording import loose_page
from tests.studies import tug

pytestmark = pytest.mark.slow

DESKTOP, PHONE, A4 = 1280, 360, 680
# Chromium lets a box scroll sideways without widening the page, but paper does not.
CUT_OFF = "[...document.querySelectorAll('.scroll')].filter(s => s.scrollWidth > s.clientWidth + 1)"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        missing("No browser was found: install Debian's chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as it:
        yield it


@pytest.fixture
def tab(browser):
    """A tab that fails the test on any console message, script error or outside request."""
    with browser.new_context(offline=True) as context:
        page, trouble = context.new_page(), []
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("requestfailed", lambda request: trouble.append(request.url))
        page.on("request", lambda r: r.url.startswith(("file:", "blob:")) or trouble.append(r.url))
        yield page
    assert trouble == []


def open_page(tab, output, name):
    tab.goto((output.reports / f"{name}.html").as_uri())


def look_at_each_kind(tab, reports):
    recordings = sorted(reports.glob("recordings/*.html"), key=lambda path: path.stat().st_size)
    largest_site = max(reports.glob("sites/*.html"), key=lambda path: path.stat().st_size)
    study_pages = (reports / f"{name}.html" for name in STUDY_PAGES)
    for path in (*study_pages, largest_site, recordings[0], recordings[-1]):
        tab.emulate_media(media="screen")
        tab.goto(path.as_uri())
        assert tab.locator(".download").count() == tab.locator("table").count(), path
        for width in (DESKTOP, PHONE):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width, path
        tab.set_viewport_size({"width": A4, "height": 800})
        tab.emulate_media(media="print")
        assert tab.evaluate(f"{CUT_OFF}.map(s => s.parentNode.dataset.name)") == [], path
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
    tab.get_by_text("The reliability of every feature").click()
    _, rows = downloaded(tab, tab.locator("[data-name=tug-lower-back-reliability]"))
    exact = [bias for (bias,) in rich.sql("SELECT bias FROM reliability ORDER BY bias")]
    assert exact[0] < 0
    assert sorted(float(row["Second less first"]) for row in rows) == pytest.approx(exact)


def test_an_outlier_opens_a_page_that_sets_it_against_the_reference_range(tab, rich):
    open_page(tab, rich, "cohorts")
    tab.locator(f"svg a[href='{rich.recording(f'Odd{MARKUP}')}.html']").first.click()
    assert f"Odd{MARKUP}" in tab.locator("h1").inner_text()
    assert "above" in tab.locator("tr[title=w_speed]").inner_text()
    assert "within" in tab.locator("tr[title=t2_duration]").inner_text()


def test_a_mailed_site_page_works_alone_and_has_no_dead_link(tab, small, tmp_path):
    tab.goto(shutil.copyfile(small.reports / "sites/north.html", tmp_path / "mail.html").as_uri())
    links = tab.eval_on_selector_all("a[href]", "links => links.map(a => a.getAttribute('href'))")
    assert links
    assert all(link.startswith("#") for link in links)
    assert len(downloaded(tab, tab.locator("[data-name=files]"))[1]) == 36
