import re
from datetime import datetime

import pytest

from tests.reports.warehouses import MadeUpWarehouse
from upandgo.reports.site import page as site_page


def test_one_cause_in_many_files_is_one_entry_with_every_file(small):
    page = small.page("sites/north")
    assert page.ids.count("error-empty") == 1
    assert page.text.count("What to do: Send it again.") == 1
    assert len(page.table("empty")) == 30
    assert page.row("empty", "E7_1_1.csv")["What was seen"] == "It has 7 bytes."


def test_every_file_has_its_status_cause_and_remedy(small):
    files = {
        row["File"]: (row["Status"], row["Cause"], row["Remedy"])
        for row in small.page("sites/north").table("files")
    }
    assert len(files) == 36
    assert files["N1_1_1.csv"] == ("accepted", "–", "–")
    assert files["N3_1_1.csv"] == ("flagged", "The sensor clipped", "Widen the range.")
    assert files["E0_1_1.csv"] == ("rejected", "The file is empty", "Send it again.")
    assert files["notes.txt"] == ("unused", "stray", "Rename.")


def test_people_with_no_recording_or_no_score_are_listed(small):
    lacking = {
        row["Participant"]: (row["Recordings"], row["Scores"])
        for row in small.page("sites/north").table("people-with-something-missing")
    }
    assert lacking["N3"] == ("measured", "no SPPB")
    assert lacking["N4"] == ("none sent", "none missing")
    assert lacking["E0"] == ("all rejected", "none missing")
    assert "N1" not in lacking


def test_the_measured_rates_and_units_are_shown(small):
    (device,) = small.page("sites/north").table("devices")
    assert (device["Lowest rate (Hz)"], device["Units"]) == ("100.0", "g, deg/s")


def test_a_sites_page_holds_nothing_of_another_site(small):
    assert "south" not in small.page("sites/north").html.lower()
    south = small.page("sites/south")
    assert "A gap in the south." in south.text
    assert "north" not in south.html.lower()
    assert "N1" not in south.html


def test_the_page_shows_how_to_name_a_recording(small):
    assert "must follow this pattern: {participant}" in small.page("sites/north").text


@pytest.mark.slow
def test_an_excluded_trial_needs_no_more_attention(tmp_path):
    made = MadeUpWarehouse()
    trial = made.trial(made.person("N1"), status="rejected")
    made.finding(trial, "empty")
    made.finding(trial, "excluded", message="Sent in error.")
    published = made.publish(tmp_path)
    page = published.page("sites/north")
    assert "Nothing needs your attention" in page.text
    assert "Sent in error." in page.text
    assert page.row("files", "N1_1_1.csv")["Status"] == "excluded"
    assert "error-empty" not in (published.reports / "index.html").read_text()


def test_every_flagged_or_rejected_trial_with_a_signal_has_its_plot(reviewed):
    page = reviewed.page("sites/north")
    troubled = reviewed.sql("SELECT recording_id FROM recordings WHERE status <> 'accepted'")
    assert {name for name in page.ids if name.startswith("trial-")} == {
        f"trial-{recording_id}" for (recording_id,) in troubled
    }
    assert page.text.count("Time from the first sample") == len(troubled) == 6


@pytest.mark.slow
def test_a_page_keeps_to_its_size_with_the_newest_plots_and_says_so(tmp_path, monkeypatch):
    assert site_page.MOST_BYTES < 5_000_000
    monkeypatch.setattr(site_page, "MOST_BYTES", 300_000)
    made = MadeUpWarehouse()
    for day in range(1, 29):
        person, sent = made.person(f"P{day}"), datetime(2026, 2, day)
        made.finding(made.trial(person, status="flagged", modified_at=sent), "gap", "warning")
    page = made.publish(tmp_path).page("sites/north")
    days = [int(day) for day in re.findall(r"<b>P(\d+), visit", page.html)]
    assert 260_000 < page.path.stat().st_size < 301_000
    assert days == list(range(28, 28 - len(days), -1))
    assert f"only the newest {len(days)} of 28" in page.text


def test_an_accepted_warning_leaves_what_to_fix_and_stays_visible(reviewed):
    page = reviewed.page("sites/north")
    assert "warning-long_stop" not in page.ids
    assert "2 things need your attention" in page.text
    assert page.row("files", "A1_1_1.csv")["Status"] == "reviewed"
    assert page.row("reviews", "Nurse 1")["Decision"].startswith("Warning accepted")


def test_settings_are_named_only_in_the_data_managers_section(reviewed):
    text = reviewed.page("sites/north").text
    coordinators, managers = text.split("For the data manager")
    assert "Sitting down rests on a faint change" in coordinators
    assert not re.findall(r"sit_down|tts_sparc|--|path_m|acc_range_g", coordinators)
    assert "sensor.acc_range_g" in managers
    assert "path_m" in managers
    assert "--" not in managers


def test_missing_visits_and_tests_not_done_are_listed(reviewed):
    page = reviewed.page("sites/north")
    assert page.row("missing-visits", "L1")["What was seen"] == "It has scores."
    assert page.row("tests-not-done", "L1", "Timed Up and Go")["Note"] == "Too tired"
    assert page.row("files", "L1_1_3.csv")["Condition"] == "dual task"
