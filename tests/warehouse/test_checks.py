import pytest

from tests.studies import add_two_trials
from upandgo.warehouse import checks, staging
from upandgo.warehouse.suites import Gathered

pytestmark = pytest.mark.slow

GATHERED = {"north": Gathered(6, 3, 2), "south": Gathered(2, 1, 1)}


@pytest.fixture
def staged(study):
    study.output.scratch.mkdir(parents=True, exist_ok=True)
    staging.start_staging(study.output)
    staging.staging_path(study.output).write_bytes(study.output.warehouse.read_bytes())
    return study.output


def test_a_sound_warehouse_passes(staged, published):
    checks.check_staging(staged, GATHERED)
    assert published.column("SELECT DISTINCT passed FROM checks") == [True]


def test_each_kind_of_damage_fails_its_own_expectation(staged):
    damage = {
        "DELETE FROM core.files WHERE role = 'table'": "Every file that was gathered is listed",
        "INSERT INTO core.participants FROM core.participants": "No two rows share site",
        "UPDATE core.scores SET value = 99": "Every score lies on its scale",
        "UPDATE core.recordings SET sha256 = NULL": "has its file's hash",
        "UPDATE core.recordings SET status = 'flagged'": "status follows from its findings",
        "DELETE FROM core.segments WHERE phase = 'walk_2'": "has each phase of its test",
        "UPDATE core.segments SET end_s = 1e4 WHERE phase = 'sit_down'": "after its recording",
        "UPDATE core.features SET value = 'inf' WHERE feature = 'w_speed'": "a number or null",
        "UPDATE core.features SET value = -1 WHERE feature = 't2_duration'": "is negative",
        "INSERT INTO core.findings (site, recording_id) VALUES ('north', 'x')": "is not there",
        "INSERT INTO analysis.group_tests (p_value, p_adjusted) VALUES (0.5, 0.1)": "its raw one",
    }
    with staging.open_staging(staged) as connection:
        connection.execute(";".join(damage))
    with pytest.raises(checks.ChecksFailed) as failure:
        checks.check_staging(staged, GATHERED)
    assert [words for words in damage.values() if words not in str(failure.value)] == []


@pytest.mark.parametrize("damage", ["rows", "bytes"])
def test_a_damaged_staging_file_is_not_published(study, night, monkeypatch, damage):
    check_staging = checks.check_staging

    def damage_first(output, gathered):
        if damage == "rows":
            with staging.open_staging(output) as connection:
                connection.execute("DELETE FROM core.features WHERE feature = 'w_cadence'")
        else:
            content = bytearray(staging.staging_path(output).read_bytes())
            content[20_000::50_000] = (byte ^ 0xFF for byte in content[20_000::50_000])
            staging.staging_path(output).write_bytes(content)
        check_staging(output, gathered)

    monkeypatch.setattr(checks, "check_staging", damage_first)
    before = study.output.warehouse.read_bytes()
    add_two_trials(study)
    with pytest.raises(checks.ChecksFailed, match="was not published"):
        night(study)
    assert study.output.warehouse.read_bytes() == before
    assert "failed its checks" in study.output.failed_runs.read_text()
