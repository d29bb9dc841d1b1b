import pytest

from tests.reports.conftest import MARKUP


def test_a_page_shows_phases_beside_their_references_and_the_features(small):
    page = small.page(small.recording("N1"))
    turn = page.row("phases", "Turning around")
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


def test_the_result_comes_first_in_plain_names_and_the_format_last(small):
    text = small.page(small.recording("N1")).text
    parts = ("Walking speed 1.50 m/s", "Standing up 2.0 s", "Steps: left", "W-Speed", "Format")
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    assert "Time to turn around Not measured" in text


def test_steps_are_drawn_at_their_times_and_by_their_sides(small):
    html = small.page(small.recording("N1")).html
    # The plot runs from 0 to 17 s in 5000 columns.
    for side, time_s in (("left", 4.5), ("right", 5.0), ("either", 5.5)):
        assert f'<path class="step {side}" d="M{time_s * 5000 / 17:.0f} ' in html


def test_an_accepted_warning_and_the_reviews_that_disagree_stay_visible(reviewed):
    page = reviewed.page(reviewed.recording("A1"))
    assert f"Accepted by Nurse 1 on 2026-01-01: {MARKUP}" in page.text
    assert page.row("reviews", "Sitting down ends at 13.00 s")["State"].startswith("replaced")
    assert page.row("reviews", "Sitting down ends at 14.00 s")["State"] == "applied"


@pytest.mark.slow
def test_a_page_whose_signal_was_lost_says_so_until_the_signal_is_back(copy):
    name, signal = copy.recording("N1"), copy.folder / "signal.parquet"
    (copy.reports / f"{name}.html").unlink()
    content = signal.read_bytes()
    signal.write_bytes(content[:100])
    assert "upandgo run --rebuild" in copy.write().page(name).text
    signal.write_bytes(content)
    assert "svg" in copy.write().page(name).tags
