import csv
import re
from html import unescape

import pytest

from tests.reports.conftest import FORMULA
from tests.reports.warehouses import Published
from upandgo.config.template import write_template


def test_a_page_shows_phases_beside_their_references_and_the_features(small):
    page = small.page(small.recording("N1"))
    turn = page.row("phases", "Turn around")
    assert (turn["Start (s)"], turn["End (s)"]) == ("6.00", "8.00")
    assert turn["Reference end (s)"] == "7.75"
    assert page.html.count('class="shade ') == 4
    assert 'class="reference"' in page.html
    assert {row["Feature"]: row["Value"] for row in page.table("features")} == {
        "Total-Duration, Standard Path (estimate)": "9.00",
        "W-Speed": "1.50",
        "T2-Duration": "–",
    }


def test_a_rejected_trial_has_its_cause_and_remedy_and_no_chart(small):
    page = small.page(small.recording("E3"))
    assert "The file is empty. It has 3 bytes." in page.text
    assert "What to do: Send it again." in page.text
    assert "svg" not in page.tags


def lines_to_copy(page):
    return unescape("\n".join(re.findall(r"<pre>(.*?)</pre>", page.html, re.DOTALL))).splitlines()


def corrections(page):
    return list(csv.DictReader(lines_to_copy(page)))


def test_the_rows_to_copy_fit_the_table_that_init_writes(small, tmp_path):
    (table,) = (path for path in write_template(tmp_path) if path.stem == "corrections")
    assert lines_to_copy(small.page(small.recording("N1")))[0] == table.read_text().strip()


@pytest.mark.slow
def test_copied_rows_take_effect_in_the_next_night_and_show_on_the_pages(study, night):
    output = Published(study.output.root)
    excluded, moved = output.recording("N02"), output.recording("N-4711")
    header, exclude, *_ = lines_to_copy(output.page(excluded))
    rise = corrections(output.page(moved))[1] | {"start_s": "0.50"}
    study.table("north/corrections", header, exclude, ",".join(rise.values()))
    night(study)
    assert "A rejected trial has no features" in output.page(excluded).text
    row = output.page(moved).row("phases", "Stand up")
    assert (row["Start (s)"], row["Remark"]) == ("0.50", "set by a reviewer")


def test_the_corrections_rows_name_the_trial_and_its_phases(small):
    exclude, rise, *others = corrections(small.page(small.recording("N1")))
    assert (exclude["participant_id"], exclude["action"]) == ("N1", "exclude")
    assert [rise[n] for n in ("action", "phase", "start_s", "end_s")] == [
        "set",
        "stand_up",
        "2.00",
        "4.00",
    ]
    assert len(others) == 5


def test_an_id_like_a_formula_is_safe_to_paste_into_a_spreadsheet(small):
    rows = corrections(small.page(small.recording(FORMULA)))
    assert {row["participant_id"] for row in rows} == {f"'{FORMULA}"}


@pytest.mark.slow
def test_a_page_whose_signal_was_lost_says_so_until_the_signal_is_back(copy):
    name, signal = copy.recording("N1"), copy.folder / "signal.parquet"
    (copy.reports / f"{name}.html").unlink()
    content = signal.read_bytes()
    signal.write_bytes(content[:100])
    assert "upandgo run --rebuild" in copy.write().page(name).text
    signal.write_bytes(content)
    assert "svg" in copy.write().page(name).tags
