import pytest


def test_the_overview_counts_each_sites_trials(small):
    north = small.page("index").row("sites", "north")
    assert [north[n] for n in ("Trials", "Accepted", "Flagged", "Rejected")] == [
        "35",
        "4",
        "1",
        "30",
    ]


def test_errors_come_first_and_link_to_their_entry_on_the_sites_page(small):
    page = small.page("index")
    first = page.table("needs-attention")[0]
    assert first == {
        "Site": "north",
        "Cause": "The file is empty",
        "Severity": "error",
        "Files": "30",
        "For": "site",
    }
    assert "sites/north.html#error-empty" in page.links


def test_recruitment_tells_the_measured_from_the_listed(small):
    total = small.page("index").row("people-measured", "All sites")
    assert (total["HA"], total["PD"], total["All cohorts"]) == ("5 of 36", "1", "6 of 37")


@pytest.mark.slow
def test_a_site_that_was_not_reached_is_named_on_the_overview_and_its_own_page(copy):
    copy.change("UPDATE core.sites SET reached = false WHERE site = 'south'")
    copy.write()
    assert "Not reached: south." in copy.page("index").text
    assert "could not reach this site" in copy.page("sites/south").text
    assert "could not reach" not in copy.page("sites/north").text


def test_an_accepted_warning_leaves_the_counts_of_what_needs_attention(reviewed):
    page = reviewed.page("index")
    north = page.row("sites", "north")
    assert (north["Flagged"], north["Reviewed"]) == ("3", "1")
    assert not [link for link in page.links if "long_stop" in link]


def test_the_overview_tells_what_changed_was_held_back_was_assumed_and_is_missing(reviewed):
    page = reviewed.page("index")
    assert [row["What and why"] for row in page.table("last-changes")] == ["The cohort changed."]
    assert "The run changed 1 person." in page.text
    assert "People fell from 9 to 5." in page.text
    assert "The order of visits was taken from their dates." in page.text
    assert list(page.row("missing-by-site", "north").values()) == ["north", "1", "0", "0", "1"]
