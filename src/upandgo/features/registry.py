"""The function behind each feature, by its name, and the decorators that register one."""

from collections.abc import Callable
from functools import partial
from itertools import product

from upandgo.dsp.quantiles import median
from upandgo.features.phase_signal import PhaseSignal
from upandgo.features.trial import Formula, Trial
from upandgo.features.withholding import Withheld
from upandgo.schemas.features import AXES, FEATURES, SENSORS, SIGNAL_PHASES, FeaturePhase
from upandgo.schemas.findings import measuring

FORMULAS: dict[str, Formula] = {}
PhaseFormula = Callable[..., float]


def feature(name: str) -> Callable[[Formula], Formula]:
    """Register a function of the trial."""
    return lambda formula: FORMULAS.setdefault(name, formula)


def of_phase(name: str, **arguments: str) -> Callable[[PhaseFormula], PhaseFormula]:
    """Register a function of a phase's signal, for each phase that has the dictionary's entry."""

    def register(formula: PhaseFormula) -> PhaseFormula:
        for phase in SIGNAL_PHASES:
            if (full_name := f"{phase.lower()}_{name}") in FEATURES:
                FORMULAS[full_name] = partial(_over_repeats, partial(formula, **arguments), phase)
        return formula

    return register


def of_channel(statistic: str) -> Callable[[PhaseFormula], PhaseFormula]:
    """Register a function of a phase's signal, a sensor and an axis, for all of them."""

    def register(formula: PhaseFormula) -> PhaseFormula:
        for sensor, axis in product(SENSORS, AXES):
            of_phase(f"{statistic}_{sensor}_{axis}", sensor=sensor, axis=axis)(formula)
        return formula

    return register


def _over_repeats(
    formula: Callable[[PhaseSignal], float], phase: FeaturePhase, trial: Trial
) -> float:
    """Give a phase's value or, where it repeats, the median if most repeats have a value."""
    repeats = trial.phases[phase]
    if len(repeats) == 1:
        return formula(repeats[0])
    values, reason = [], Withheld(measuring.NO_WHOLE_TURN, "The walk has no whole turn")
    for repeat in repeats:
        try:
            values.append(formula(repeat))
        except Withheld as withheld:
            reason = withheld
    if 2 * len(values) <= len(repeats):
        raise reason
    return median(values)
