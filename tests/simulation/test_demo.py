"""The demo, once it has been run."""

import html

import pytest

import upandgo
from upandgo.schemas.findings import CATALOGUE
from upandgo.simulation.faults import plant_faults
from upandgo.simulation.members import recruit
from upandgo.simulation.site_writer import SiteWriter
from upandgo.simulation.sites import SITES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def rows(demo):
    with upandgo.connect(demo) as connection:
        yield lambda sql: connection.sql(sql).fetchall()


@pytest.fixture(scope="module")
def planted():
    members = recruit(list(SITES.values()), 0, later_visits=True)
    deliveries = (
        SiteWriter(site, members[name], "l-test", lambda path, data: None)
        for name, site in SITES.items()
    )
    faults = [fault for writer in deliveries for fault in plant_faults(writer)]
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


def test_a_gap_or_clipping_flags_its_trial_and_withholds_only_some_features(rows):
    flagged = rows(
        """SELECT status, count(value) FROM recordings
        SEMI JOIN (FROM findings WHERE code IN ('long_gap', 'acc_clipped')) USING (recording_id)
        LEFT JOIN (FROM features JOIN feature_dictionary USING (feature) WHERE published)
            USING (recording_id)
        GROUP BY recording_id, status"""
    )
    assert [(status, 100 < known < 164) for status, known in flagged] == [("flagged", True)] * 2


def test_the_planted_correction_is_applied(rows):
    corrected = (
        "SELECT site, phase FROM segments JOIN recordings USING (recording_id) WHERE corrected"
    )
    assert rows(corrected) == [("atlantis", "sit_down")]
