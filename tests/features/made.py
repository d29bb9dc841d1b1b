"""An L-test in body axes, built from sines and ramps, so that its features are known exactly."""

from dataclasses import replace

import numpy as np

from upandgo.features.extract import extract_features
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.segments import Segment, Segmentation
from upandgo.schemas.signals import AP, GRAVITY_MPS2, ML, RATE_HZ, BodySignal, V
from upandgo.schemas.trial import TrialSetup

TIME_S = np.arange(3101) / RATE_HZ
PHASES = {
    "stand_up": (2, 4),
    "walk_1": (4, 9),
    "corner_out": (9, 10),
    "walk_2": (10, 14),
    "turn_around": (14, 16),
    "walk_3": (16, 20),
    "corner_back": (20, 21),
    "walk_4": (21, 26),
    "final_turn": (26, 28),
    "sit_down": (27.5, 29.5),
}
TURNS_DEG = {"corner_out": 90, "turn_around": 180, "corner_back": -90, "final_turn": 170}
FIRST_STEP_S = 4.4
STEP_HZ = 2.0
RISE_M = 0.02
SEAT_M = 0.3
FLEXION_DEG = 40.0
STRIDE_LENGTHS = {"w_stride_length", "w_speed", "w_steady_stride_length", "w_steady_speed"}
OF_THE_LOWER_BACK = STRIDE_LENGTHS | {
    *(f"w_harmonic_ratio_{axis}" for axis in ("v", "ml", "ap")),
    *("w_step_time_variability", "w_step_time_asymmetry", "w_step_regularity"),
    *("w_stride_regularity", "stw_peak_vertical_speed", "tts_peak_vertical_speed"),
}
SETUP = TrialSetup(protocol=PROTOCOLS["l-test"], path_m=(7, 3), sensor_height_cm=100)
SEGMENTATION = Segmentation(
    segments=tuple(Segment(name, *span) for name, span in PHASES.items()),
    first_step_s=FIRST_STEP_S,
)


def during(start_s, end_s):
    return (start_s <= TIME_S) & (end_s > TIME_S)


def bell(start_s, end_s):
    """sin^2, from zero to one and back."""
    return np.sin(np.pi * (TIME_S - start_s) / (end_s - start_s)) ** 2 * during(start_s, end_s)


def wave(frequency_hz):
    return np.sin(2 * np.pi * frequency_hz * TIME_S)


def l_test(*, rise_m=RISE_M):
    """Contacts fall on every half second. The trunk leans only in the transfers."""
    walking = during(4.5, 27.5)
    pitch_rad = np.radians(FLEXION_DEG * (bell(2, 4) + bell(27.5, 29.5)))
    up = np.column_stack([np.cos(pitch_rad), 0 * TIME_S, -np.sin(pitch_rad)])
    bounce_mps2 = rise_m / 2 * (2 * np.pi * STEP_HZ) ** 2 * wave(STEP_HZ) * walking
    upward_mps = 2 * SEAT_M / 1.5 * (bell(2.4, 3.9) - bell(27.7, 29.2))
    vertical_mps2 = bounce_mps2 + np.gradient(upward_mps) * RATE_HZ
    acc_mps2 = up * (GRAVITY_MPS2 + vertical_mps2)[:, None]
    # No real signal is so pure that it lacks harmonics.
    acc_mps2 += 0.01 * (wave(3 * STEP_HZ / 2) + wave(2 * STEP_HZ))[:, None] * walking[:, None]
    acc_mps2[:, ML] += 0.8 * wave(STEP_HZ / 2) * walking - 0.5 * bell(14, 16) - 0.3 * bell(2, 4)
    acc_mps2[:, AP] += np.cos(2 * np.pi * STEP_HZ * TIME_S) * walking
    turning_dps = sum(
        2 * angle_deg / np.ptp(PHASES[name]) * bell(*PHASES[name])
        for name, angle_deg in TURNS_DEG.items()
    )
    gyro_dps = up * turning_dps[:, None]
    gyro_dps[:, ML] -= np.degrees(np.gradient(pitch_rad)) * RATE_HZ
    gyro_dps[:, AP] += 10 * wave(STEP_HZ / 2) * walking + 4 * bell(14, 16)
    never = np.zeros(len(TIME_S), dtype=bool)
    return BodySignal(
        acc_mps2=acc_mps2,
        gyro_dps=gyro_dps,
        acc_clipped=never,
        gyro_clipped=never,
        bridged=never,
        in_gap=never,
        up=up,
        heading_deg=np.cumsum(turning_dps) / RATE_HZ,
    )


def mirrored(signal):
    flip = np.ones(3)
    flip[ML] = -1
    return replace(
        signal,
        acc_mps2=signal.acc_mps2 * flip,
        gyro_dps=signal.gyro_dps * -flip,
        up=signal.up * flip,
        heading_deg=-signal.heading_deg,
    )


def with_gyro_limit(signal, limit_dps):
    gyro_dps = np.clip(signal.gyro_dps, -limit_dps, limit_dps)
    return replace(
        signal,
        gyro_dps=gyro_dps,
        gyro_clipped=(np.abs(signal.gyro_dps) >= limit_dps).any(axis=1),
        heading_deg=np.cumsum((gyro_dps * signal.up).sum(axis=1)) / RATE_HZ,
    )


def with_acc_limit(signal, limit_mps2):
    return replace(
        signal,
        acc_mps2=np.minimum(signal.acc_mps2, limit_mps2),
        acc_clipped=signal.acc_mps2[:, V] >= limit_mps2,
    )


def moved(**spans):
    """The segmentation with other bounds for some phases."""
    segments = tuple(Segment(name, *span) for name, span in (PHASES | spans).items())
    return replace(SEGMENTATION, segments=segments)


def measured(signal=None, segmentation=SEGMENTATION, **setup):
    """The features, the names of those that are null, and the findings by their codes."""
    values, findings = extract_features(signal or l_test(), segmentation, replace(SETUP, **setup))
    nulls = {name for name, value in values.items() if value is None}
    return values, nulls, {finding.code: finding for finding in findings}
