import pytest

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
