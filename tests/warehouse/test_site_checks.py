"""The checks of a whole site, through a run."""

from functools import partial

import pytest

from tests.studies import SmallStudy, tug
from upandgo.simulation.device import Device

pytestmark = pytest.mark.slow

walk = partial(tug, test="walk-turn")
PEOPLE = [f"N0{number}" for number in range(5)]
SITE_FINDINGS = "SELECT site, code FROM findings WHERE recording_id IS NULL AND code LIKE 'site_%'"
GIVEN = "SELECT count(value) FROM features WHERE feature = ?"


def test_a_wrong_path_is_told_and_withheld_until_it_is_confirmed(tmp_path, night):
    study = SmallStudy(tmp_path)
    study.change_settings(
        site="north", test="walk-turn", path_m=[13], recordings="{participant}_{visit}.csv"
    )
    study.enrol("north", *PEOPLE)
    for seed, person in enumerate(PEOPLE):
        study.write(f"north/{person}_1.csv", walk(seed))
    study.write("north/N00_2.csv", walk(0, device=Device(rate_hz=50)))
    study.write("north/N01_2.csv", walk(1, device=Device(rate_hz=102)))

    night(study)

    assert study.rows(SITE_FINDINGS) == [("north", "site_path_doubtful")]
    assert study.column(GIVEN, "w_path_speed") == [0]
    assert study.column(GIVEN, "total_duration") == [7]
    changed = "SELECT source_path FROM findings WHERE code = 'device_changed'"
    assert study.column(changed) == ["N00_2.csv"]

    study.change_settings(site="north", confirmed=["path_m"])
    night(study)

    assert study.rows(SITE_FINDINGS) == []
    assert study.column(GIVEN, "w_path_speed") != [0]
