"""One recording of a whole visit, which two groups read."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.studies import GROUP, SmallStudy
from upandgo.gathering.preview import preview_sites
from upandgo.simulation.files import plain_csv
from upandgo.simulation.trial import simulate_trial

TESTS = ("walk", "walk", "tug", "walk", "walk", "tug", "walk", "walk")
PAUSE_S = 8


def whole_visit(seed):
    """Join one person's simulated trials by pauses in which the posture changes slowly."""
    first = simulate_trial(test="tug", seed=seed)
    header = plain_csv(first.recording).decode().splitlines()[0]
    pieces = []
    for number, test in enumerate(TESTS):
        trial = simulate_trial(test=test, seed=10 * seed + number, person=first.person)
        lines = plain_csv(replace(trial, fitting=first.fitting).recording).decode().splitlines()
        samples = np.loadtxt(lines[1:], delimiter=",")[:, 1:]
        if pieces:
            pieces.append(
                np.linspace(pieces[-1][-20:].mean(0), samples[:20].mean(0), 100 * PAUSE_S)
            )
        pieces.append(samples)
    rows = enumerate(np.vstack(pieces))
    return "\n".join([header, *(",".join(f"{x:.4f}" for x in (n / 100, *row)) for n, row in rows)])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_two_tugs_among_six_walks_are_all_found(tmp_path, seed):
    study = SmallStudy(tmp_path)
    tug = GROUP | {"source": "sites/north", "recordings": "{participant}.csv"}
    study.change_settings(sites={"north": [tug, tug | {"test": "walk", "path_m": [10]}]})
    study.enrol("north", "N01")
    study.write("north/N01.csv", whole_visit(seed) + "\n")
    (preview,) = preview_sites(study.settings, ["north"])
    measured = Counter(trial.key.test for trial in preview.trials if trial.status != "rejected")
    assert measured == Counter(TESTS), preview.findings
    assert "other_walking" not in {placed.finding.code for placed in preview.findings}
