import re
import subprocess
import sys

import pytest

from tests.reports.conftest import MARKUP, small_study
from tests.reports.pages import Page, broken_links
from tests.reports.warehouses import MadeUpWarehouse, Published

STUDY_PAGES = ("index", "validity", "cohorts", "correlations", "explorer", "methods")


def test_every_link_leads_to_a_page_in_the_folder(small):
    assert len(list(small.reports.glob("recordings/*.html"))) == 36
    assert broken_links(small.reports) == []


def test_no_file_names_an_outside_address(small):
    for name in small.files():
        assert not re.search(r"https?:|@import", (small.reports / name).read_text("utf-8")), name


def test_every_page_of_a_simulated_study_says_so(small):
    for path in small.reports.rglob("*.html"):
        assert "These data are simulated" in Page(path).text


def test_text_from_a_site_never_becomes_markup(small):
    shown = [page for page in map(Page, small.reports.rglob("*.html")) if MARKUP in page.text]
    assert {page.path.parent.name for page in shown} == {
        "reports",
        "sites",
        "participants",
        "recordings",
    }
    assert not [page.path for page in shown if MARKUP[:4] in page.html]


def test_a_second_pass_writes_nothing(copy):
    assert copy.redrawn() == set()


@pytest.mark.slow
def test_no_page_of_a_real_study_says_simulated(copy):
    copy.change("UPDATE core.study SET simulated = false")
    for path in copy.write().reports.rglob("*.html"):
        assert "simulat" not in Page(path).text.lower()


@pytest.mark.slow
def test_a_pass_with_nothing_new_reads_no_signal_and_draws_no_chart(rich, tmp_path):
    copy = rich.copy_to(tmp_path / "output")
    (copy.folder / "signal.parquet").unlink()
    before = copy.files()
    script = (
        "import sys, pathlib; from upandgo.reports.build import write_reports;"
        "folder = pathlib.Path(sys.argv[1]); write_reports(folder / 'warehouse.duckdb', folder);"
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, copy.folder], check=True)
    assert copy.files() == before


def test_a_changed_value_redraws_only_the_pages_of_its_recording_and_its_person(copy):
    copy.change("UPDATE core.features SET value = 7.77 WHERE value = 10.25")
    page = copy.recording("N2")
    redrawn = {name for name in copy.redrawn() if name.endswith(".html") and "/" in name}
    assert redrawn == {f"{page}.html", f"{copy.person('N2')}.html"}
    assert copy.page(page).row("features", "W-Speed")["Value"] == "7.77"


@pytest.mark.slow
def test_what_a_killed_run_left_is_mended(copy):
    cut, deleted = (copy.reports / f"{copy.recording(name)}.html" for name in ("N1", "N2"))
    whole = {path: path.read_bytes() for path in (cut, deleted)}
    cut.write_bytes(whole[cut][:2000])
    deleted.rename(f"{deleted}.unfinished")
    (copy.reports / "index.html.unfinished").write_text("<html")
    copy.write()
    assert {path: path.read_bytes() for path in whole} == whole
    assert not list(copy.reports.rglob("*.unfinished"))


@pytest.mark.slow
def test_a_process_killed_while_it_writes_leaves_every_page_whole(copy):
    from tests.nights import wait_until

    copy.change("UPDATE core.study SET name = 'Renamed'")
    before = copy.files()
    first = min(name for name in before if name.startswith("recordings/"))
    script = (
        "import sys, pathlib; from tests.reports.warehouses import Published;"
        "Published(pathlib.Path(sys.argv[1])).write()"
    )
    with subprocess.Popen([sys.executable, "-c", script, copy.folder]) as process:
        wait_until(lambda: "Renamed" in (copy.reports / first).read_text("utf-8"), process)
        process.kill()
    pages = [name for name in before if name.endswith(".html")]
    assert all("</html>" in (copy.reports / name).read_text("utf-8") for name in pages)
    assert broken_links(copy.reports) == []
    assert first not in copy.redrawn()
    assert all("Renamed" in Page(copy.reports / name).text for name in pages)


@pytest.mark.slow
def test_a_person_who_leaves_the_warehouse_leaves_every_page(copy):
    gone = copy.recording("Southerner")
    made = small_study()
    for table, rows in made.rows.items():
        made.rows[table] = [row for row in rows if row.get("participant_id") != "Southerner"]
    assert copy.page(copy.person("Southerner", "south")).has_table("tug-lower-back-results")
    made.publish(copy.folder)
    for name in copy.files():
        text = name + (copy.reports / name).read_text("utf-8")
        assert "Southerner" not in text
        assert gone.removeprefix("recordings/") not in text


@pytest.mark.slow
def test_a_study_with_no_data_has_sentences_and_no_charts(tmp_path):
    empty = MadeUpWarehouse(sites=("Zürich #1", "a/b")).publish(tmp_path)
    assert broken_links(empty.reports) == []
    assert len(list(empty.reports.glob("sites/*.html"))) == 2
    for name in STUDY_PAGES:
        assert " yet" in empty.page(name).text
        assert "svg" not in empty.page(name).tags


@pytest.mark.slow
def test_a_night_with_nothing_new_redraws_only_the_pages_that_tell_of_the_run(study, night):
    output = Published(study.output.root)
    before = output.files()
    night(study)
    redrawn = {name for name, now in output.files().items() if now != before.get(name)}
    assert redrawn == {"index.html", "sites/north.html", "sites/south.html"}
