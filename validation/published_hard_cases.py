"""The published methods that need no model, on the simulated hard cases."""

import numpy as np

from upandgo.dsp.steps import detect_steps
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.findings import Rejected
from upandgo.schemas.segments import Segmentation
from upandgo.segmentation.methods import METHODS
from upandgo.simulation.trial import HARD_CASES, SimulatedTrial, simulate_trial
from validation.figures import Figure
from validation.simulated import FIRST_SEED

TRIALS, TARGET = 10, 8
METHODS_OF_TEST = {"l-test": ("iltest", "threshold"), "tug": ("adaptive",)}
# `adaptive` is reported, but has no target.
WITH_TARGET = ("iltest", "threshold")


def published_hard_case_figures() -> list[Figure]:
    """Count the trials that each method measures, and give its mean error, for each hard case."""
    return [figure for case in HARD_CASES for test in METHODS_OF_TEST for figure in _of(case, test)]


def _of(case: str, test: str) -> list[Figure]:
    errors_s: dict[str, list[float]] = {name: [] for name in METHODS_OF_TEST[test]}
    for seed in range(FIRST_SEED, FIRST_SEED + TRIALS):
        trial = simulate_trial(test=test, seed=seed, hard_case=case)
        signal = to_body_frame(trial.signal, trial.setup.placement)
        steps = detect_steps(signal, trial.setup.placement)
        for name, own in errors_s.items():
            try:
                own.append(
                    _error_s(METHODS[name].segment(signal, trial.setup, None, steps)[0], trial)
                )
            except Rejected:
                continue
    figures = []
    for name, own in errors_s.items():
        target = TARGET if name in WITH_TARGET else None
        figures.append(Figure(case, f"`{name}` measured", len(own), "count", target, TRIALS))
        figures.append(Figure(case, f"`{name}` error", float(np.mean(own)) if own else None, "s"))
    return figures


def _error_s(found: Segmentation, trial: SimulatedTrial) -> float:
    """Average the errors of the transfers' and turns' bounds, against the nearest performance."""
    names = [phase.name for phase in trial.setup.protocol.phases if phase.kind != "walk"]

    def bounds_s(phases: Segmentation) -> np.ndarray:
        return np.array([(phases[name].start_s, phases[name].end_s) for name in names])

    return min(float(np.abs(bounds_s(found) - bounds_s(truth)).mean()) for truth in trial.truth)
