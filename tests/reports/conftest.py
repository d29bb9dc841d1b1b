import shutil

import pytest

from tests.conftest import missing
from tests.reports.warehouses import MadeUpWarehouse, Published

# Text as a site could send it.
MARKUP = "<b>&'\"$x$"
FORMULA = "=1+1"


def small_study():
    """Too few people for any statistic, with a problem of each kind and some awkward names."""
    made = MadeUpWarehouse()
    speeds = {"N1": 1.5, "N2": 10.25, MARKUP: 2.0, FORMULA: 0.5}
    for name, speed in speeds.items():
        features = {"w_speed": speed, "total_duration_standard": 9.0, "t2_duration": None}
        made.trial(made.person(name, score=9), features, late_s=0.25)
    for number in range(30):
        empty = made.trial(made.person(f"E{number}", score=9), status="rejected")
        made.finding(empty, "empty", message=f"It has {number} bytes.", suggestion="Send it again.")
    clipped = made.trial(made.person("N3"), {"w_speed": 1.0}, status="flagged")
    made.finding(clipped, "clipped", "warning", f"Column {MARKUP} clips.", "Widen the range.")
    made.person("N4", score=9)
    made.add("files", site="north", source_path="notes.txt", role="unmatched")
    stray = {"code": "stray", "severity": "warning", "message": "No fit.", "suggestion": "Rename."}
    made.add("findings", site="north", source_path="notes.txt", **stray)
    for code, title in {"empty": "The file is empty", "clipped": "The sensor clipped"}.items():
        made.add("finding_titles", code=code, title=title)
    southern = made.trial(made.person("Southerner", "PD", "south"), {"w_speed": 0.7})
    made.finding(southern, "gap", "warning", "A gap in the south.")
    return made


def rich_study():
    """PD is slower than HA, and alone on its path. MS has three people. One of HA is far out."""
    made = MadeUpWarehouse(("HA", "PD", "MS"), statistics={"mdc95": {"w_speed": 0.3}})
    made.cohort("HA", 6, "north")
    made.cohort("HA", 6, "south")
    made.cohort("PD", 10, "south", shift=1.5, path_m="4")
    made.cohort("MS", 3)
    odd = made.person(f"Odd{MARKUP}", score=6)
    made.trial(odd, {"w_speed": 9.0, "t2_duration": 1.5}, late_s=1.5)
    for number in range(6):
        later = {"site": "north", "participant_id": f"HA-north-{number}"}
        made.trial(later, {"w_speed": 3.0}, visit="2")
    for trial, feature in zip(made.rows["recordings"], made.rows["features"][2::4], strict=False):
        if feature["measurement_key"] == trial["recording_id"]:
            key = {"recording_id": trial["recording_id"], "feature": "w_speed", "source": "walkway"}
            made.add("reference_features", **key, value=feature["value"] - made.random.normal(0.1))
    for place, run in enumerate(list(made.rows["method_runs"])):
        other = {"method": "adaptive", "elapsed_s": 0.05}
        made.add("method_runs", **run | other, failure=None if place else "No turn was found.")
    for segment in made.rows["segments"][6:]:
        made.add(
            "segments", **segment | {"method": "adaptive", "start_s": segment["start_s"] + 0.5}
        )
    return made


@pytest.fixture(scope="session")
def small(made_once):
    return Published(made_once("small-pages", lambda folder: small_study().publish(folder)))


@pytest.fixture(scope="session")
def rich(made_once):
    return Published(made_once("rich-pages", lambda folder: rich_study().publish(folder)))


@pytest.fixture
def copy(small, tmp_path):
    return small.copy_to(tmp_path / "output")


def reviewed_study():
    """A site with two conditions, whose trials have warnings, errors and earlier reviews."""
    made = MadeUpWarehouse(conditions=["standard", "dual_task"])
    for name in ("W1", "W2", FORMULA):
        trial = made.trial(made.person(name, score=9), {"w_speed": 1.0}, status="flagged")
        faint = "sit_down rests on a faint change, so there is no value for tts_sparc."
        made.finding(trial, "transfer_unclear", "warning", faint, "Check `path_m` (--path-m).")
    settled = made.trial(made.person("A1", score=9), {"w_speed": 1.0}, status="flagged")
    made.finding(settled, "long_stop", "warning", "The person stood for 5 s.")
    made.review(settled, "accept", accepted_code="long_stop", reason=MARKUP, reviewer="Nurse 1")
    made.review(settled, "set", phase="sit_down", end_s=13.0, state="superseded")
    made.review(settled, "set", phase="sit_down", end_s=14.0)
    person = made.person("L1", score=9)
    for test in ("tug", "timed-walk"):
        lost = made.trial(person, test=test, status="rejected", has_signal=True, trial=test)
        made.finding(lost, "test_not_found")
    made.trial(person, {"w_speed": 1.0}, test_condition="dual_task", trial="3")
    made.finding(
        lost, "range_conflict", "warning", suggestion="Correct `sensor.acc_range_g` or `--select`."
    )
    made.trial(made.person("T1", site="south", score=9), test="timed-walk")
    made.add("missing_visits", **person, visit="2", missing="recording", detail="It has scores.")
    made.add("tests_not_done", **person, visit="2", test="tug", note="Too tired")
    made.add("change_log", run_id="1", **person, kind="changed", detail="The cohort changed.")
    made.add("change_log", run_id="0", **person, kind="added", detail="The person is new.")
    held = {"severity": "error", "message": "People fell from 9 to 5.", "suggestion": "Ask."}
    made.add("findings", site="south", code="losses_held_back", **held)
    made.rows["study"][0]["visit_order_note"] = "The order of visits was taken from their dates."
    return made


@pytest.fixture(scope="session")
def reviewed(made_once):
    return Published(made_once("reviewed-pages", lambda folder: reviewed_study().publish(folder)))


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
