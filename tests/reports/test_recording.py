import pytest

import upandgo
from tests.reports.pages import Page, number
from tests.studies import tug
from upandgo.reports.recording import loose_recording_page


def loose_page(folder, content):
    (folder / "walk & talk.csv").write_bytes(content)
    (result,) = upandgo.analyze(folder / "walk & talk.csv", test="tug")
    (folder / "page.html").write_text(loose_recording_page([result]), "utf-8")
    return result, Page(folder / "page.html")


@pytest.mark.slow
def test_a_loose_files_page_shows_what_was_measured_and_needs_no_other_file(tmp_path):
    result, page = loose_page(tmp_path, tug(0))
    assert "walk & talk.csv" in page.text
    assert page.links == ["data:,"]
    starts_s = [number(row["Start (s)"]) for row in page.table("phases")]
    assert starts_s == pytest.approx([segment.start_s for segment in result.segments], abs=0.0051)
    assert len(page.table("features")) == len(result.features)
    assert page.tags.count("path") == 4 + len({step.side for step in result.steps})


@pytest.mark.slow
def test_a_rejected_loose_files_page_gives_the_remedy(tmp_path):
    result, page = loose_page(tmp_path, b"")
    assert result.findings[0].suggestion.replace("`", "") in page.text.replace("`", "")
    assert not page.has_table("features")
