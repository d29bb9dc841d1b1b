"""A reader who follows the tutorial, block by block, gets what it says."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import upandgo
from upandgo.cli.app import app

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def follow_tutorial(run):
    """Run each command and program, save each file, and give what the commands printed."""
    printed = []
    parts = re.split(r"^```(\w+)\n(.*?)^```", TUTORIAL.read_text("utf-8"), flags=re.S | re.M)
    for before, language, block in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        if language == "python":
            exec(block, {})
        elif language != "sh":
            # The text before a file's content ends with its name.
            Path(re.findall(r"`([^`]+)`", before)[-1]).write_text(block, "utf-8")
        else:
            for line in block.replace("\n  ", " ").splitlines():
                _, name, *arguments = shlex.split(line)
                if name == "run":
                    assert run(*arguments).outcome == "complete"
                else:
                    result = CliRunner().invoke(app, [name, *arguments], catch_exceptions=False)
                    assert result.exit_code == 0, (line, result.output)
                    printed.append(result.output)
    return printed


@pytest.mark.slow
def test_the_tutorial_leads_from_untidy_folders_to_a_correction_and_a_figure(
    night, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    _, drafted, first_check, second_check, *_ = follow_tutorial(night)

    assert "GUESS" in drafted
    assert "sex is 'V'" in first_check
    assert "long_gap" in first_check
    assert "warning" not in second_check
    page = (tmp_path / "outbox/north/upandgo-report-north.html").read_text("utf-8")
    assert "The receiver was too far away." in page
    assert (tmp_path / "dual-task.png").read_bytes().startswith(b"\x89PNG")
    with upandgo.connect("study") as warehouse:
        rejected = "SELECT participant_id, trial FROM recordings WHERE status = 'rejected'"
        assert warehouse.sql(rejected).fetchall() == [("N03", "2")]
        with_gap = """SELECT total_duration IS NOT NULL, t2_angle FROM features_wide
            SEMI JOIN (FROM findings WHERE code = 'long_gap') USING (recording_id)"""
        assert warehouse.sql(with_gap).fetchall() == [(True, None)]
        (healthy_n, healthy_cost), (patient_n, patient_cost) = warehouse.sql(
            """SELECT n, percent_change FROM condition_effects
            WHERE feature = 'total_duration' ORDER BY cohort"""
        ).fetchall()
    assert (healthy_n, patient_n) == (6, 5)
    assert 0 < healthy_cost < patient_cost
