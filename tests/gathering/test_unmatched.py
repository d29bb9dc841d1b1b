import pytest

from tests.gathering.nights import Gathering


@pytest.mark.parametrize(
    ("path", "advice"),
    [
        ("participant.csv", "save it as `participants.csv`"),
        ("participants.xls", "save it as `participants.csv`"),
        ("Scores (final).xlsx", "save it as `scores.csv`"),
        ("Log sheet 2026.xlsx", "save it as `trial_log.csv`"),
        ("tables/corrections.csv", "at the top"),
        ("march/N01_1.csv", "`**/`"),
        ("N01-1.csv", "rename it"),
        ("participant07.csv", "rename it"),
    ],
)
def test_a_file_that_is_not_read_gets_the_advice_for_its_kind_of_slip(tmp_path, path, advice):
    study = Gathering(tmp_path)
    study.write(f"north/{path}", "text")
    (finding,) = study.night().findings(path)
    assert finding.code == "unmatched_file"
    assert advice in finding.suggestion
