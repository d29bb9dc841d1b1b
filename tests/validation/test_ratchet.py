from dataclasses import replace

import pytest

from validation.figures import Figure, count, read_record, setbacks
from validation.invariance import largest_change
from validation.page import figure_tables
from validation.ratchet import record_unless_worse

ERROR = Figure("north", "turns", 0.08, "s", 0.1)
OVERLAP = Figure("north", "Jaccard", 90.0, "% overlap", 80)
FOUND = count("north", "found", [True] * 19 + [False], target=19)


@pytest.mark.parametrize(
    ("recorded", "changes", "is_worse"),
    [
        (ERROR, {"value": 0.0805}, False),
        (ERROR, {"value": 0.05}, False),
        (ERROR, {"value": 0.082}, True),
        (ERROR, {"value": None}, True),
        (ERROR, {"value": float("nan")}, True),
        (ERROR, {"name": "renamed"}, True),
        (OVERLAP, {"value": 95.0}, False),
        (OVERLAP, {"value": 89.9}, True),
        (FOUND, {"value": 20}, False),
        (FOUND, {"value": 18}, True),
        (FOUND, {"out_of": 21}, True),
        (FOUND, {"value": 18, "out_of": 18}, True),
    ],
)
def test_only_rounding_is_forgiven(recorded, changes, is_worse):
    assert bool(list(setbacks([recorded], [replace(recorded, **changes)]))) == is_worse


@pytest.mark.parametrize(
    "figure",
    [
        replace(ERROR, value=0.10001),
        replace(ERROR, value=None),
        replace(OVERLAP, value=79.99),
        count("north", "found", [True, False]),
        count("north", "found", []),
    ],
)
@pytest.mark.parametrize("part", ["real", "cohorts"])
def test_a_near_miss_or_an_empty_figure_is_never_called_met(figure, part):
    tables = figure_tables({part: [figure]})
    assert tables[part].endswith("| **no** |")
    assert "misses 1 of the 1 targets" in tables["verdict"]


def test_a_value_that_a_variant_loses_is_no_small_change():
    original = {"t2_duration": 2.0, "t2_mean_acc_ml": 0.01, "t2_njs_acc_v": 10.0}
    moved = {"t2_duration": 2.1, "t2_mean_acc_ml": 0.03, "t2_njs_acc_v": 20.0}
    assert largest_change(original, [original, moved]) == pytest.approx(5)
    assert largest_change(original, [moved | {"t2_duration": None}]) is None
    assert largest_change({}, [{}]) is None


@pytest.fixture
def record(tmp_path):
    """Records a value of `ERROR`, and gives the exit status and what the two files then hold."""
    paths = tmp_path / "figures.json", tmp_path / "page.md"

    def record(value, accept_worse=False):
        figures = {"real": [replace(ERROR, value=value)]}
        status = record_unless_worse(figures, str(value), *paths, accept_worse=accept_worse)
        return status, read_record(paths[0])["real"][0].value, paths[1].read_text()

    assert record(0.08) == (0, 0.08, "0.08")
    return record


def test_a_better_figure_is_recorded(record):
    assert record(0.07) == (0, 0.07, "0.07")


def test_a_worse_figure_is_named_and_nothing_is_written(record, capsys):
    assert record(0.09) == (1, 0.08, "0.08")
    assert "north: turns was 0.080 s, and is now 0.090 s" in capsys.readouterr().out


def test_a_worse_figure_is_recorded_on_request(record):
    assert record(0.09, accept_worse=True) == (0, 0.09, "0.09")


def test_a_miss_with_no_cause_is_written_and_fails_the_command(record, capsys):
    assert record(0.2, accept_worse=True) == (1, 0.2, "0.2")
    assert 'what limits "north: turns"' in capsys.readouterr().out
