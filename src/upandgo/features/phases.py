"""The features of the transfers and the turns."""

from functools import cache

import numpy as np

from upandgo.features.formulas import angular_jerk_score, jerk_score_m, spectral_arc_length
from upandgo.features.spans import Span
from upandgo.schemas.features import AXES, SENSORS, STATISTICS, FeaturePhase
from upandgo.schemas.signals import Floats, samples

# The channels, acceleration and then angular rate, whose sign a left-right mirror changes.
LATERAL = np.array([False, True, False, True, False, True])
# Half a period of the filter's cut-off: anything shorter shows the filter, not the person.
MIN_PHASE_S = 0.1
MIN_ANGLE_DEG = 1.0


def signal_statistics(
    phase: FeaturePhase, channels: Floats, pitch_deg: Floats, span: Span, turn_deg: float | None
) -> dict[str, float]:
    """Everything that is read from the signal of a phase; `turn_deg` is None if it has no turn."""
    window = samples(*span)
    values = channels[window]
    if len(values) < samples(0, MIN_PHASE_S).stop:
        return {}
    flexion_deg = float(np.ptp(pitch_deg[window]))
    if turn_deg is not None and turn_deg < 0:
        values = np.where(LATERAL, -values, values)
    highest, lowest, mean = values.max(axis=0), values.min(axis=0), values.mean(axis=0)
    spread = highest - lowest
    if turn_deg is None:
        # With no turn to name a side, sideways movement counts by its size alone.
        highest = np.where(LATERAL, np.maximum(highest, -lowest), highest)
        mean = np.where(LATERAL, np.abs(mean), mean)

    acc_mps2, gyro_dps = values[:, :3], values[:, 3:]
    angle_deg = flexion_deg if turn_deg is None else abs(turn_deg)
    jerk = np.full(6, np.nan)
    jerk[:3] = jerk_score_m(acc_mps2, span.duration_s)
    if angle_deg >= MIN_ANGLE_DEG:
        jerk[3:] = angular_jerk_score(gyro_dps, span.duration_s, angle_deg)
    table = {"max": highest, "range": spread, "mean": mean, "rms": values.std(axis=0), "njs": jerk}
    flat = np.concatenate([table[statistic] for statistic in STATISTICS])
    found = dict(zip(statistic_names(phase), flat.tolist(), strict=True))

    speed_dps = np.linalg.norm(gyro_dps, axis=1, keepdims=True)
    found[f"{phase.lower()}_sparc"] = float(spectral_arc_length(speed_dps)[0])
    if phase in ("StW", "TtS"):
        found[f"{phase.lower()}_flexion_range"] = flexion_deg
    return found


@cache
def statistic_names(phase: FeaturePhase) -> tuple[str, ...]:
    return tuple(
        f"{phase.lower()}_{statistic}_{sensor}_{axis}"
        for statistic in STATISTICS
        for sensor in SENSORS
        for axis in AXES
    )
