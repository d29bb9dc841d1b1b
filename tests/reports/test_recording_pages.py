import csv
import re

from tests.reports.conftest import FORMULA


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


def corrections(page):
    header, *blocks = re.findall(r"<pre>(.*?)</pre>", page.html, re.DOTALL)
    return list(csv.DictReader("\n".join([header, *blocks]).replace("&#39;", "'").splitlines()))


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


def test_a_page_whose_signal_was_lost_says_so_until_the_signal_is_back(copy):
    name, signal = copy.recording("N1"), copy.folder / "signal.parquet"
    (copy.reports / f"{name}.html").unlink()
    content = signal.read_bytes()
    signal.write_bytes(content[:100])
    assert "upandgo run --rebuild" in copy.write().page(name).text
    signal.write_bytes(content)
    assert "svg" in copy.write().page(name).tags
