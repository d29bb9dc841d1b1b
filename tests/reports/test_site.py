from tests.reports.warehouses import MadeUpWarehouse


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
    assert "Name your recordings {participant}" in small.page("sites/north").text


def test_an_excluded_trial_needs_no_more_attention(tmp_path):
    made = MadeUpWarehouse()
    trial = made.trial(made.person("N1"), status="rejected")
    made.finding(trial, "empty")
    made.finding(trial, "excluded", message="Sent in error.")
    published = made.publish(tmp_path)
    page = published.page("sites/north")
    assert "Nothing needs your attention" in page.text
    assert "Sent in error." in page.text
    assert "error-empty" not in (published.reports / "index.html").read_text()
