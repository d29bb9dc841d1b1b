import json
import subprocess
import sys

import pytest

import upandgo
from tests.studies import tug
from upandgo.schemas.protocols import PROTOCOLS


@pytest.fixture
def good(tmp_path):
    (tmp_path / "good.csv").write_bytes(tug(0))
    return tmp_path / "good.csv"


@pytest.fixture
def broken(tmp_path):
    (tmp_path / "broken.csv").write_text("this is no recording\n")
    return tmp_path / "broken.csv"


def test_analyze_prints_one_object_for_each_recording_rejected_ones_too(cli, good, broken):
    result = cli("analyze", broken, good, "--test", "tug", "--path-m", "3", "--json")
    rejected, measured = map(json.loads, result.stdout.splitlines())
    assert result.exit_code == 1
    assert (rejected["status"], rejected["features"], rejected["segments"]) == ("rejected", {}, [])
    assert set(rejected["findings"][0]) == {"code", "severity", "message", "suggestion"}
    assert (measured["source_path"], measured["trial"]) == (str(good), "1")
    assert tuple(s["phase"] for s in measured["segments"]) == PROTOCOLS["tug"].phase_names
    assert measured["features"] == upandgo.analyze(good, test="tug", path_m=3)[0].features
    assert measured["features"]["w_stride_length"] is None


def test_analyze_shows_people_the_phases_and_can_write_a_page(cli, good, tmp_path):
    page = tmp_path / "page.html"
    result = cli("analyze", good, "--test", "tug", "--height-cm", 170, "--html", page)
    assert result.exit_code == 0
    assert "turn_around" in result.stdout
    assert "<svg" in page.read_text()


def test_a_recording_is_never_overwritten_by_a_page(cli, good, broken):
    assert cli("analyze", "--html", good, broken, "--test", "tug").exit_code == 2
    assert good.read_bytes() == tug(0)


def test_inspect_says_that_it_measured_nothing(cli, good):
    assert "Only the format was checked" in cli("inspect", good).stdout


def test_inspect_says_what_it_reads(cli, good, broken):
    result = cli("inspect", good, broken, "--json")
    read, refused = map(json.loads, result.stdout.splitlines())
    assert read["median_acc_mps2"] == pytest.approx(9.8, abs=0.3)
    assert read["rate_hz"] * read["duration_s"] == pytest.approx(tug(0).count(b"\n"), abs=3)
    assert (result.exit_code, refused["status"], refused["rate_hz"]) == (1, "rejected", None)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["--test", "tugg"], "Did you mean"),
        (["--test", "tug", "--method", "giuded"], "guided"),
        (["--test", "tug", "--placement", "wrist"], "lower-back"),
        (["--test", "tug", "--path-m", "7,3"], "one length"),
        (["--test", "tug", "--path-m", "three"], "takes metres"),
        (["--test", "tug", "--height-cm", "1.7"], "centimetres"),
        (["--test", "tug", "--rate-hz", "0"], "greater than 0"),
        (["--test", "tug", "--method", "threshold"], "is for l-test"),
        (["--test", "tug", "--method", "window-rf"], "upandgo train"),
        (["--test", "tug", "absent.csv"], "no file or folder absent.csv"),
    ],
)
def test_wrong_usage_names_the_remedy(cli, good, arguments, remedy):
    result = cli("analyze", good, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert remedy in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "unneeded"),
    [
        (["--help"], {"numpy", "pydantic"}),
        (["analyze", "good.csv", "--test", "tug"], {"prefect", "mobgap", "sklearn", "duckdb"}),
    ],
)
def test_a_command_loads_no_heavy_library_that_it_does_not_need(good, arguments, unneeded):
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "upandgo", *arguments],
        cwd=good.parent,
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & unneeded
