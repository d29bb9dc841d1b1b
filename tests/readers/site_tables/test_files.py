"""A source's tables from one run to the next."""

import pytest

from tests.studies import SmallStudy
from upandgo.gathering.sources import open_source
from upandgo.gathering.tables import refresh_tables

EXCLUDE = "participant_id,action", "P1,exclude"


@pytest.fixture
def study(tmp_path):
    study = SmallStudy(tmp_path)
    study.enrol("north", "P1")
    return study


def refresh(study, previous=()):
    [group] = study.settings.sites["north"]
    with open_source(group) as source:
        tables, findings = refresh_tables(
            source,
            0,
            source.list_files(),
            previous,
            study.settings,
            leave_out=lambda person: False,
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
