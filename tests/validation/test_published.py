"""The published methods still meet their targets and their recorded figures.

Training on the two simulated sets, and `window-rf`'s 500 trees, take minutes. Only `make validate`
measures those rows.
"""

from dataclasses import replace
from functools import cache

import pytest

from tests.trained import examples
from upandgo.schemas.published_figures import figures_of
from upandgo.schemas.segments import Segmentation
from upandgo.segmentation.methods import METHODS
from upandgo.training.labels import label
from validation import published
from validation.figures import read_record, setbacks
from validation.published_scores import Scores

GUARDED = [
    pytest.param(data_set, method, id=f"{method.name} on {data_set.name}")
    for data_set in published.DATA_SETS
    for method in data_set.methods
    if method.citation and (not method.trained or data_set.placement == "pocket")
    if method.name != "window-rf"
]
examples_of = cache(published.DataSet.examples)


@pytest.mark.slow
@pytest.mark.parametrize(("data_set", "method"), GUARDED)
def test_no_figure_misses_its_target_or_got_worse(data_set, method, validation_data):
    scores = published.score(method, data_set, examples_of(data_set, validation_data), {})
    measured = published.figures(data_set, scores)
    assert [f"{figure.key}: {figure.shown}" for figure in measured if figure.missed] == []
    recorded = [f for f in read_record()["published"] if f.data == measured[0].data]
    assert recorded
    assert list(setbacks(recorded, measured)) == []


def test_every_row_that_is_not_measured_here_met_its_targets_when_recorded():
    recorded = read_record()["published"]
    rows = {f"{m.name} on {s.name}" for s in published.DATA_SETS for m in s.methods if m.citation}
    assert {figure.data for figure in recorded} == rows
    assert [figure.key for figure in recorded if figure.missed] == []


def late_by(method, delay_s):
    """Two simulated trials: one with every end late, and a failure."""
    trials = [label(one, None) for one in examples(METHODS[method].tests[0])[:2]]
    late = tuple(replace(s, end_s=s.end_s + delay_s) for s in trials[0].example.references)
    return Scores(method, trials, [Segmentation(segments=late), None])


def test_a_papers_measure_is_taken_as_the_paper_takes_it():
    segmented, *durations = map(late_by("adaptive", 0.3).like, figures_of("adaptive"))
    assert (segmented, durations) == (50, pytest.approx([0.3] * 5))
    ours = {(f.measure, late_by("forest", 2).like(f)) for f in figures_of("forest")[:12]}
    assert ours == {("AccuracyAD of the start", 50), ("AccuracyAD of the end", 0)}


def test_the_table_sets_each_figure_beside_the_papers_and_remarks_on_a_large_difference():
    text = published.section([(published.SIMULATED, late_by("adaptive", 0.3))])
    assert "| simulated TUGs | `adaptive` | 1 of 2 | 0.15 | 0.15 | 50% |" in text
    assert "duration error, total 0.30 s (0.42 s)" in text
    assert "- `adaptive` on simulated TUGs (segmented). " in text
