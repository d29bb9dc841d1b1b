"""Simulated trials, measured from a file as a user's would be."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import upandgo
from upandgo.schemas.results import TrialResult
from upandgo.schemas.signals import RawRecording
from upandgo.simulation.files import plain_csv
from upandgo.simulation.person import COHORTS
from upandgo.simulation.trial import HARD_CASES, SimulatedTrial, simulate_trial
from validation.figures import Figure, count

TRIALS = 20
CHAIR_TESTS = ("l-test", "tug")
# Other people than those of the methods' own tests, which use small seeds.
FIRST_SEED = 7000


def trials(tests: tuple[str, ...], case: str | None = None) -> Iterator[SimulatedTrial]:
    """The tests in turn, and the cohorts in turn."""
    cohorts = list(COHORTS)
    for number in range(TRIALS):
        yield simulate_trial(
            test=tests[number % len(tests)],
            cohort=cohorts[number % len(cohorts)],
            seed=FIRST_SEED + number,
            hard_case=case,
        )


def analyze_recording(recording: RawRecording, test: str, **options: Any) -> list[TrialResult]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "trial.csv")
        path.write_bytes(plain_csv(recording))
        return upandgo.analyze(path, test, **options)


def hard_case_figures() -> list[Figure]:
    return [figure for case in HARD_CASES for figure in _figures_of(case)]


def _figures_of(case: str) -> list[Figure]:
    measured = []
    errors_s: dict[tuple[str, str], list[float]] = {}
    for trial in trials(CHAIR_TESTS, case):
        setup = trial.setup
        results = analyze_recording(
            trial.recording,
            setup.protocol.name,
            path_m=setup.path_m,
            gait=setup.gait,
            height_cm=setup.height_cm,
        )
        measured.append([r.status != "rejected" for r in results] == [True] * len(trial.truth))
        if not measured[-1]:
            continue
        for result, truth in zip(results, trial.truth, strict=True):
            for phase, found in zip(setup.protocol.phases, result.segments, strict=True):
                # A walk's boundaries are those of its neighbours.
                for edge in ("start_s", "end_s") if phase.kind != "walk" else ():
                    error_s = abs(getattr(found, edge) - getattr(truth[phase.name], edge))
                    errors_s.setdefault((phase.name, edge), []).append(error_s)
    pooled_s = float(np.concatenate(list(errors_s.values())).mean()) if errors_s else None
    worst_s = max((float(np.mean(errors)) for errors in errors_s.values()), default=None)
    return [
        count(case, "measured", measured, TRIALS - 1),
        Figure(case, "boundaries", pooled_s, "s", 0.3),
        Figure(case, "worst boundary", worst_s, "s"),
    ]
