import re

import pytest

from tests.reports.pages import Page
from upandgo.reports.plain_names import PHASE_CODE, feature_name
from upandgo.reports.plain_words import is_for_data_manager, plain, plain_finding
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.study import RecordingGroup, Study

SETTINGS = [name for model in (Study, RecordingGroup, Sensor) for name in model.model_fields]
CODES = [PHASE_CODE, *FEATURES, *(name for name in SETTINGS if "_" in name), r"sensor\.\w+"]
CODE = re.compile(rf"(?<![\w/{{-])(?:{'|'.join(CODES)}|--[a-z][\w-]*)(?![\w/}}]|\.\w)")


def finding(code, **cells):
    place = {"message": "", "source_path": "a.csv", "recording_id": None}
    return vars(CATALOGUE[code]) | place | cells


def test_no_finding_of_the_catalogue_keeps_a_code():
    reworded = [plain_finding(finding(code)) for code in CATALOGUE]
    assert any(CODE.search(kind.suggestion) for kind in CATALOGUE.values())
    assert [f["code"] for f in reworded if CODE.search(f"{f['title']} {f['suggestion']}")] == []


def test_every_feature_and_phase_has_a_plain_name_of_its_own():
    names = {feature_name(feature) for feature in FEATURES}
    assert len(names) == len(FEATURES)
    assert not [name for name in names if re.search(r"(?i)_|\b(ml|ap|v|acc|gyro|njs)\b", name)]
    phases = {phase for protocol in PROTOCOLS.values() for phase in protocol.phase_names}
    assert not [phase for phase in phases if "_" in plain(f"It is in {phase}.")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sit_down starts in turn_12.", "Sitting down starts in turn 12."),
        ("It ends in the final_turn.", "It ends in the final turn."),
        ("No w_speed or t2_duration.", "No walking speed or time to turn around."),
        ("No t2_angle, w_steps and 29 more.", "No 31 measures, such as turn angle."),
        ("It is a tug (Timed Up and Go), not l-test.", "It is a Timed Up and Go, not L-test."),
        ("Set `sensor.rate_hz` or `--rate-hz`.", "Set the “sampling rate” setting."),
        ("Give height_cm, or --height-cm to analyze.", "Give height_cm."),
    ],
)
def test_codes_become_words(text, expected):
    assert plain(text) == expected


def test_what_a_site_wrote_stays_as_it_is():
    names = "It has the bytes of walk_1.csv, tug/walk_2/a.csv, P1_sit_down and 'w_speed'."
    assert plain(names) == names
    for code in ("excluded", "table_row_invalid"):
        assert plain_finding(finding(code, message="Row 2: sit_down"))["message"].endswith("_down")


def test_a_finding_goes_to_whoever_can_act_on_it():
    managers = {"site_unreachable", "range_conflict", "measuring_crashed", "losses_held_back"}
    coordinators = {"empty_file", "unmatched_file", "unknown_participant", "unknown_cohort"}
    assert {c for c in managers | coordinators if is_for_data_manager(finding(c))} == managers


@pytest.mark.slow
def test_no_site_page_of_the_demo_shows_a_code_to_its_coordinator(demo):
    pages = [Page(path) for path in (demo / "output" / "reports" / "sites").glob("*.html")]
    assert pages
    for page in pages:
        coordinators, _, managers = page.text.rpartition("For the data manager")
        assert CODE.findall(coordinators) == [], page.path
        assert not re.search(rf"--[a-z]|\b({PHASE_CODE}|{'|'.join(FEATURES)})\b", managers)
