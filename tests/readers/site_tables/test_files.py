"""A source's tables from one run to the next."""

from dataclasses import replace

import pytest

from tests.studies import SmallStudy
from upandgo.gathering.sources import open_source
from upandgo.gathering.tables import refresh_tables
from upandgo.gathering.withdrawals import Withdrawals

EXCLUDE = "participant_id,action", "P1,exclude"


@pytest.fixture
def study(tmp_path):
    study = SmallStudy(tmp_path)
    study.enrol("north", "P1")
    return study


def refresh(study, previous=(), withdrawals=None):
    [group] = study.settings.sites["north"]
    with open_source(group) as source:
        tables, findings = refresh_tables(
            source,
            0,
            source.list_files(),
            previous,
            study.settings,
            site="north",
            withdrawals=withdrawals or Withdrawals(),
            scratch=study.folder,
        )
    return tables, {(placed.source_path, placed.finding.code) for placed in findings}


def test_each_file_of_corrections_is_kept_on_its_own(study):
    for name in ("corrections", "corrections-a", "corrections-b", "corrections_old"):
        study.table(f"north/{name}", *EXCLUDE, f"{name},exclude")
    tables, findings = refresh(study)
    assert [(table.name, len(table.rows)) for table in tables[1:]] == [("corrections", 2)] * 3
    assert not findings

    study.path("north/corrections-a.csv").unlink()
    study.write("north/corrections-b.csv", "damaged")
    kept, findings = refresh(study, tables)
    assert kept == tables
    assert {("corrections-a.csv", "file_gone"), ("corrections-b.csv", "table_kept")} <= findings


def test_a_renamed_file_of_corrections_counts_once(study):
    study.table("north/corrections-a", *EXCLUDE)
    tables, _ = refresh(study)
    study.path("north/corrections-a.csv").rename(study.path("north/corrections-b.csv"))
    tables, findings = refresh(study, tables)
    assert ([table.source_path for table in tables[1:]], findings) == (["corrections-b.csv"], set())


def change_the_content(study):
    study.table("north/scores", "participant_id,SPPB", "P1,8", "P2,7")


def change_the_settings(study):
    study.change_settings(site="north", id_column="participant_id")


def change_the_people(study):
    study.enrol("north", "P1", "P2")


def withdraw_a_person(study):
    return Withdrawals().adding("north", "P2")


@pytest.mark.parametrize(
    "change", [change_the_content, change_the_settings, change_the_people, withdraw_a_person]
)
def test_a_table_is_parsed_again_only_after_a_change(study, change):
    study.table("north/scores", "participant_id,SPPB", "P1,9", "P2,7")
    (people, scores), _ = refresh(study)
    # No parsing gives these rows, so they show whether the stored table was taken.
    stored = [people, replace(scores, rows=())]
    assert refresh(study, stored)[0] == stored

    withdrawals = change(study)
    assert refresh(study, stored, withdrawals)[0][1].rows
