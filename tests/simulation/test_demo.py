"""The demo, once it has been run."""

import csv
import html

import pytest

import upandgo
from upandgo.schemas.findings import CATALOGUE
from upandgo.simulation.faults import plant_faults
from upandgo.simulation.members import DUAL_TASK_COSTS, recruit
from upandgo.simulation.site_writer import SiteWriter
from upandgo.simulation.sites import DEMO_SITES as SITES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def rows(demo):
    with upandgo.connect(demo) as connection:
        yield lambda sql: connection.sql(sql).fetchall()


@pytest.fixture(scope="module")
def planted(demo):
    members = recruit(list(SITES.values()), 0, later_visits=True)
    writers = {
        name: SiteWriter(site, members[name], "l-test", lambda path, data: None)
        for name, site in SITES.items()
    }
    # A logged file's number follows those of the good trials, and the fault is the last row.
    with (demo / "sites/eldorado/trial_log.csv").open() as log:
        writers["eldorado"].tables["trial_log"] = list(csv.DictReader(log))[:-1]
    faults = [fault for writer in writers.values() for fault in plant_faults(writer)]
    assert {fault.site for fault in faults} == set(SITES)
    return faults


def test_at_least_180_trials_have_all_164_features(rows):
    complete = rows(
        """SELECT recording_id FROM features JOIN feature_dictionary USING (feature)
        WHERE published GROUP BY ALL HAVING count(value) = 164"""
    )
    assert len(complete) >= 180


def test_each_planted_fault_is_on_its_sites_page_and_on_no_other(demo, planted):
    pages = {
        site: html.unescape((demo / f"output/reports/sites/{site}.html").read_text("utf-8"))
        for site in SITES
    }
    for fault in planted:
        kind = CATALOGUE[fault.code]
        assert fault.source_path in pages[fault.site]
        assert [site for site, page in pages.items() if kind.title in page] == [fault.site]


def test_each_planted_fault_has_its_finding_and_no_other_file_is_rejected(rows, planted):
    found = set(rows("SELECT site, source_path, code FROM findings"))
    faults = {(fault.site, fault.source_path, fault.code) for fault in planted}
    assert faults <= found
    assert (
        set(rows("SELECT site, source_path, code FROM findings WHERE severity = 'error'")) <= faults
    )


def test_no_file_without_a_planted_fault_gets_a_warning(rows, planted):
    warned = set(rows("SELECT site, source_path FROM findings WHERE severity = 'warning'"))
    assert warned - {(fault.site, fault.source_path) for fault in planted} == set()


def test_a_gap_or_clipping_flags_its_trial_and_withholds_only_some_features(rows):
    flagged = rows(
        """SELECT status, count(value) FROM recordings
        SEMI JOIN (FROM findings WHERE code IN ('long_gap', 'acc_clipped')) USING (recording_id)
        LEFT JOIN (FROM features JOIN feature_dictionary USING (feature) WHERE published)
            USING (recording_id)
        GROUP BY recording_id, status"""
    )
    assert [(status, 100 < known < 164) for status, known in flagged] == [("flagged", True)] * 2


def test_the_logged_the_dated_and_the_renamed_files_all_get_their_visits_and_conditions(rows):
    members = recruit(list(SITES.values()), 0, later_visits=True)
    visits = {
        (site, member.participant_id, visit)
        for site, people in members.items()
        for member in people
        for visit in member.severity
    }
    measured = "FROM recordings WHERE status <> 'rejected'"
    assert set(rows(f"SELECT site, participant_id, visit {measured}")) == visits
    assert rows(
        f"SELECT site, count(*) {measured} AND test_condition = 'dual_task' GROUP BY 1 ORDER BY 1"
    ) == [("atlantis", 12), ("eldorado", 10)]
    assert rows("SELECT count(value) FROM participant_variables WHERE variable = 'falls'") == [
        (113,)
    ]


def test_the_dual_task_costs_what_was_planted(rows):
    costs = rows(
        """SELECT cohort, avg(1 - dual.w_speed / single.w_speed)
        FROM visits_wide dual JOIN visits_wide single USING (site, participant_id, cohort, visit)
        WHERE dual.test_condition = 'dual_task' AND single.test_condition = 'standard'
        GROUP BY ALL"""
    )
    assert dict(costs) == pytest.approx(DUAL_TASK_COSTS, abs=0.04)


def test_the_low_chair_makes_rising_longer_but_not_turning(rows):
    ratios = rows(
        """SELECT feature,
            median(value) FILTER (site = 'camelot') / median(value) FILTER (site <> 'camelot')
        FROM visit_features
        WHERE cohort IN ('MS', 'PD', 'PFF') AND visit = 'baseline' AND test_condition = 'standard'
            AND feature IN ('stw_duration', 't2_duration')
        GROUP BY ALL"""
    )
    assert dict(ratios) == pytest.approx({"stw_duration": 1.4, "t2_duration": 1}, abs=0.2)


def test_the_planted_correction_is_applied(rows):
    corrected = (
        "SELECT site, phase FROM segments JOIN recordings USING (recording_id) WHERE corrected"
    )
    assert rows(corrected) == [("atlantis", "sit_down")]
