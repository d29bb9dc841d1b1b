"""A coordinator's review, from the page in Chromium to the warehouse."""

import csv
import shutil
from datetime import UTC, datetime

import pytest

from tests.reports.conftest import FORMULA, MARKUP
from tests.reports.warehouses import Published
from tests.studies import tug

pytestmark = pytest.mark.slow


@pytest.fixture
def site_page(tab, reviewed, tmp_path):
    """The page of a site, alone in a folder."""
    page = shutil.copyfile(reviewed.reports / "sites/north.html", tmp_path / "page.html")
    tab.goto(page.as_uri())
    return page


def card_of(tab, name):
    return tab.locator(".trial", has=tab.locator("summary b", has_text=name))


def place_of(signals, time_s):
    signals.scroll_into_view_if_needed()
    start_s, end_s = (float(signals.get_attribute(f"data-{end}")) for end in ("start", "end"))
    box = signals.bounding_box()
    return box["x"] + box["width"] * (time_s - start_s) / (end_s - start_s), box["y"] + 150


def drag(tab, card, boundary, to_s):
    from_s = float(card.get_by_role("slider", name=boundary).get_attribute("aria-valuenow"))
    tab.mouse.move(*place_of(card.locator(".signals"), from_s))
    tab.mouse.down()
    tab.mouse.move(*place_of(card.locator(".signals"), to_s), steps=3)
    tab.mouse.up()


def accept(card, comment):
    card.get_by_label("Accept this warning").first.check()
    card.get_by_label("why is the warning accepted").first.fill(comment)


def download(tab, reviewer="Nurse 2"):
    tab.get_by_label("Your name").fill(reviewer)
    with tab.expect_download() as downloaded:
        tab.get_by_role("button", name="Download corrections").click()
    return downloaded.value


def rows_of(file, *columns):
    with file.path().open(encoding="utf-8-sig", newline="") as text:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(text)]


def test_a_review_on_a_delivered_page_reaches_the_warehouse_and_changes_nothing_else(
    tab, study, night
):
    lines = tug(1).splitlines(keepends=True)
    study.write("north/N-4711_2.csv", b"".join(lines[:30] + lines[100:]))
    study.change_settings(site="north", reports_to="sites/north")
    night(study)
    before = study.values()
    ((trial, start_s),) = study.rows(
        """SELECT recording_id, start_s FROM segments JOIN recordings USING (recording_id, method)
        WHERE source_path = 'N-4711_2.csv' AND phase = 'turn_around'"""
    )
    (delivered,) = study.path("north").glob("*.html")
    tab.goto(delivered.as_uri())
    card = card_of(tab, "N-4711, visit 1, trial 2")
    drag(tab, card, "Start of turning around", start_s - 0.4)
    accept(card, f"={MARKUP}, before the test")
    file = download(tab, '\'t Hart, "@"')
    study.write(f"north/{file.suggested_filename}", file.path().read_bytes())
    night(study)

    assert study.rows(
        "SELECT phase, start_s FROM segments WHERE corrected AND recording_id = ?", trial
    ) == [("turn_around", pytest.approx(start_s - 0.4, abs=0.05))]
    assert study.rows("SELECT action, reason, reviewer, state FROM corrections ORDER BY 1") == [
        ("accept", f"={MARKUP}, before the test", '\'t Hart, "@"', "applied"),
        ("set", None, '\'t Hart, "@"', "applied"),
    ]
    after = study.values()
    assert after["recordings"] == before["recordings"]
    moved = set(after["segments"]) - set(before["segments"])
    assert {(row[0], row[2]) for row in moved} == {(trial, "walk_1"), (trial, "turn_around")}
    assert {row[0] for row in set(after["features"]) ^ set(before["features"])} == {trial}
    assert {row[3] for row in after["findings"]} == {row[3] for row in before["findings"]}

    tab.reload()
    assert tab.locator(".review-bar").is_hidden()
    assert f"={MARKUP}, before the test" in tab.locator("[data-name=reviews]").inner_text()
    own_page = Published(study.output.root).page(f"recordings/{trial}")
    assert own_page.row("phases", "Turning around")["Remark"] == "set by a reviewer"


def test_the_file_has_only_what_was_changed_with_reviewer_date_and_hash(tab, site_page, reviewed):
    card = card_of(tab, "W1")
    drag(tab, card, "End of turning around", 9.0)
    card.get_by_role("slider", name="Start of standing up").click()
    there_and_back = card.get_by_role("slider", name="End of sitting down")
    there_and_back.press("ArrowLeft")
    there_and_back.press("ArrowRight")
    file = download(tab)
    ((sha256,),) = reviewed.sql("SELECT sha256 FROM recordings WHERE participant_id = 'W1'")
    assert file.suggested_filename.startswith("corrections-")
    assert rows_of(file, "participant_id", "condition", "phase", "start_s", "sha256") == [
        ("W1", "standard", "turn_around", "", sha256)
    ]
    ((end_s, date),) = rows_of(file, "end_s", "date")
    assert float(end_s) == pytest.approx(9.0, abs=0.05)
    assert datetime.fromisoformat(date) <= datetime.now(UTC)


def test_a_boundary_moves_by_keyboard_and_touch_and_never_passes_its_neighbour(tab, site_page):
    card = card_of(tab, "W1")
    start = card.get_by_role("slider", name="Start of turning around")
    for _ in range(4):
        start.press("PageUp")
    end = card.get_by_role("slider", name="End of standing up")
    end.scroll_into_view_if_needed()
    box = end.locator("i").bounding_box()
    finger = tab.context.new_cdp_session(tab)
    for kind, shift in (("Start", 0), ("Move", 20), ("Move", 40), ("End", None)):
        points = [] if shift is None else [{"x": box["x"] + 5 + shift, "y": box["y"] + 10}]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    turn, rise = rows_of(download(tab), "phase", "start_s", "end_s")
    assert turn == ("turn_around", "7.90", "")
    assert 4.5 < float(rise[2]) < 5.5


def test_unsaved_work_survives_a_reload_and_formulas_stay_text(tab, site_page):
    accept(card_of(tab, FORMULA), f"-{MARKUP}")
    card_of(tab, "W2").get_by_label("Exclude this trial").check()
    tab.reload()
    assert card_of(tab, FORMULA).get_by_label("why is the warning").input_value() == f"-{MARKUP}"
    tab.get_by_role("button", name="Download corrections").click()
    assert "write why the trial is excluded" in tab.locator(".review-bar").inner_text()
    tab.keyboard.type("Wrong; person")
    columns = ("participant_id", "action", "code", "reason", "reviewer")
    assert sorted(rows_of(download(tab, "@me"), *columns)) == [
        (f"'{FORMULA}", "accept", "transfer_unclear", f"'-{MARKUP}", "'@me"),
        ("W2", "exclude", "", "Wrong; person", "'@me"),
    ]
    card_of(tab, "W1").get_by_role("slider").first.press("ArrowLeft")
    assert rows_of(download(tab), "participant_id") == [("W1",)]


def test_a_review_of_a_recording_that_was_replaced_is_dropped(tab, site_page, reviewed):
    accept(card_of(tab, "W1"), "Seen")
    ((sha256,),) = reviewed.sql("SELECT sha256 FROM recordings WHERE participant_id = 'W1'")
    site_page.write_text(site_page.read_text("utf-8").replace(sha256, "0" * 64), "utf-8")
    tab.reload()
    assert "A new recording has replaced W1" in tab.locator(".review-bar").inner_text()
    assert not card_of(tab, "W1").get_by_label("Accept this warning").is_checked()


def test_phases_are_placed_one_by_one_and_an_error_cannot_be_accepted(tab, site_page):
    card = card_of(tab, "trial tug")
    assert card.get_by_label("Accept this warning").count() == 0
    card.get_by_role("button", name="Place the phases").click()
    for placed, time_s in enumerate((2, 4, 7, 9, 12, 14, 13, 16)):
        if placed == 7:
            tab.get_by_role("button", name="Download corrections").click()
            assert "place 1 more boundary" in tab.locator(".review-bar").inner_text()
        tab.mouse.click(*place_of(card.locator(".signals"), time_s))
    rows = rows_of(download(tab), "phase", "start_s", "end_s")
    assert {phase: (round(float(a)), round(float(b))) for phase, a, b in rows} == {
        **{"stand_up": (2, 4), "walk_1": (4, 7), "turn_around": (7, 9)},
        **{"walk_2": (9, 12), "final_turn": (12, 14), "sit_down": (13, 16)},
    }


def test_a_timed_walk_gets_as_many_turns_as_the_reviewer_counts(tab, site_page):
    card = card_of(tab, "trial timed-walk")
    card.get_by_label("Number of turns").fill("1")
    card.get_by_role("button", name="Place the phases").click()
    card.get_by_text("Type the times instead").click()
    for field, time_s in zip(card.locator(".times input").all(), (1, 9, 11, 99), strict=True):
        field.fill(str(time_s))
        field.blur()
    assert sorted(rows_of(download(tab), "phase", "start_s", "end_s")) == [
        ("turn_1", "9.00", "11.00"),
        ("walk_1", "1.00", "9.00"),
        ("walk_2", "11.00", "24.99"),
    ]


def test_a_missing_turn_is_added_to_a_timed_walk_and_can_be_undone(tab, reviewed):
    tab.goto(reviewed.page(reviewed.recording("T1")).path.as_uri())
    tab.get_by_role("button", name="Add a missing turn").click()
    tab.mouse.click(*place_of(tab.locator(".signals"), 3.0))
    rows = rows_of(download(tab), "phase", "start_s", "end_s")
    assert [(phase, round(float(a), 1), round(float(b), 1)) for phase, a, b in rows] == [
        ("walk_1", 2.0, 2.1),
        ("turn_1", 2.1, 3.9),
        ("walk_2", 3.9, 4.0),
    ]
    tab.get_by_role("button", name="Undo").click()
    assert tab.get_by_role("slider").count() == 2


def test_one_warning_is_accepted_in_all_its_trials_and_any_trial_can_be_excluded(tab, site_page):
    accept(tab.locator("#warning-transfer_unclear"), "A high chair")
    card_of(tab, "W2").get_by_role("button", name="Undo").click()
    tab.get_by_label("Review another trial").select_option(index=1)
    card_of(tab, "dual task").get_by_label("Exclude this trial").check()
    card_of(tab, "dual task").get_by_label("why is the trial excluded").fill("A practice")
    assert sorted(rows_of(download(tab), "participant_id", "condition", "reason")) == [
        (f"'{FORMULA}", "standard", "A high chair"),
        ("L1", "dual_task", "A practice"),
        ("W1", "standard", "A high chair"),
    ]


def test_reviews_on_several_recordings_pages_download_as_one_file(tab, reviewed):
    for person in ("W1", "W2"):
        tab.goto(reviewed.page(reviewed.recording(person)).path.as_uri())
        tab.get_by_role("slider", name="Start of sitting down").press("Shift+ArrowLeft")
    assert sorted(rows_of(download(tab), "participant_id", "phase", "start_s", "end_s")) == [
        ("W1", "sit_down", "11.50", ""),
        ("W2", "sit_down", "11.50", ""),
    ]
