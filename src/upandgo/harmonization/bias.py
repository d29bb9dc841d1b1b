"""Estimate the gyroscope's bias from the stretches in which the sensor is provably still."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from upandgo.dsp.filters import low_pass, running_mean
from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ, Floats, Mask, SensorSignal

BLOCK_SAMPLES = 10
WINDOW_BLOCKS = 5
# A sitting or standing person who keeps still stays under these; scatter is summed over the axes.
STILL_GYRO_SCATTER_DPS = 3.0
STILL_ACC_SCATTER_MPS2 = 0.3
STILL_TILT_RATE_DPS = 2.0
GRAVITY_TOLERANCE_MPS2 = 1.0
# The quietest gyroscopes scatter by about this much, so less is no better proof of stillness.
NOISE_FLOOR_DPS = 0.3
FROZEN_SCATTER_DPS = 1e-3
# Windows that differ by more cannot both show the bias: one of them is a steady turn.
AGREEMENT_DPS = 2.5
# Bias wanders with temperature, so stillness counts for less the further it is from movement.
NEARBY_S = 3.0
MOVING_SCATTER_DPS = 8.0
MAX_BIAS_DPS = 60.0
MAX_CANDIDATES = 200

LULL_S = 0.3
# Weighs the accelerometer's scatter against the gyroscope's, in (deg/s) / (m/s^2).
LULL_ACC_WEIGHT = 15.0
# A lull is too rough a measure to improve on a smaller bias than this.
ROUGH_BIAS_DPS = 8.0
SLOW_TILT_HZ = 0.3
# The share of the disagreement with gravity that may be left once a real bias is removed.
MAX_DISAGREEMENT_LEFT = 0.7


@dataclass(frozen=True)
class Stillness:
    """The samples at which the sensor is provably still, and what each axis reads at rest."""

    samples: Mask
    bias_dps: Floats | None


def find_stillness(signal: SensorSignal) -> Stillness:
    """Find the still samples and the bias. That is None if the sensor is never provably still."""
    count = len(signal.gyro_dps)
    if count < BLOCK_SAMPLES * WINDOW_BLOCKS:
        return Stillness(np.zeros(count, bool), None)
    rate_dps, scatter_dps, still = _judge_windows(signal)
    blocks = np.convolve(still, np.ones(WINDOW_BLOCKS)) > 0
    samples = blocks.take(np.arange(count) // BLOCK_SAMPLES, mode="clip")
    return Stillness(samples, _still_bias_dps(rate_dps, scatter_dps, still))


def _still_bias_dps(rate_dps: Floats, scatter_dps: Floats, still: Mask) -> Floats | None:
    # A held or padded value is no reading, but a noiseless simulated sensor gives nothing else.
    live = still & (scatter_dps > FROZEN_SCATTER_DPS)
    windows = np.flatnonzero(live if live.any() else still)
    if not len(windows):
        return None
    quietness = 1 / np.maximum(scatter_dps[windows], NOISE_FLOOR_DPS) ** 2
    moving = np.flatnonzero(scatter_dps > MOVING_SCATTER_DPS)
    weights = quietness / (1 + (_distance_s(windows, moving) / NEARBY_S) ** 4)
    at_rest = _at_rest(rate_dps[windows], weights)
    bias_dps: Floats = weights[at_rest] @ rate_dps[windows[at_rest]] / weights[at_rest].sum()
    return bias_dps


def rough_bias_dps(signal: SensorSignal) -> Floats | None:
    """Estimate the bias of a sensor that is never still, from its lulls, if gravity confirms it."""
    channels = np.hstack([signal.gyro_dps, signal.acc_mps2])
    means = running_mean(channels, LULL_S)
    variances = np.maximum(running_mean(channels**2, LULL_S) - means**2, 0)
    unrest = np.sqrt(variances[:, :3].sum(axis=1)) + NOISE_FLOOR_DPS
    unrest += LULL_ACC_WEIGHT * np.sqrt(variances[:, 3:].sum(axis=1))
    weights = unrest**-6 * (running_mean(signal.in_gap.astype(float), LULL_S) < 1e-6)
    if not weights.any():
        return None
    bias_dps: Floats = weights @ means[:, :3] / weights.sum()
    if not ROUGH_BIAS_DPS < np.linalg.norm(bias_dps) < MAX_BIAS_DPS:
        return None
    before, after = (_disagreement(signal, guess) for guess in (np.zeros(3), bias_dps))
    return bias_dps if after < MAX_DISAGREEMENT_LEFT * before else None


def _disagreement(signal: SensorSignal, bias_dps: Floats) -> float:
    """Measure how fast gravity would wander in the room if this were the bias."""
    acc_mps2, rate_rad_s = signal.acc_mps2, np.radians(signal.gyro_dps - bias_dps)
    wander = np.gradient(acc_mps2, axis=0) * RATE_HZ + np.cross(rate_rad_s, acc_mps2)
    return float(np.linalg.norm(low_pass(wander, SLOW_TILT_HZ), axis=1).mean())


def _judge_windows(signal: SensorSignal) -> tuple[Floats, Floats, Mask]:
    """Compute each window's mean rate, the scatter about it, and whether it may be still."""
    gyro, acc = signal.gyro_dps.T, signal.acc_mps2.T
    # Interpolation is smooth whatever the sensor did meanwhile.
    unread = signal.in_gap | signal.gyro_clipped
    windows = _windows(
        np.vstack([gyro, acc, _squared(gyro), _squared(acc), unread, signal.bridged])
    )
    means = windows @ np.full(WINDOW_BLOCKS, 1 / WINDOW_BLOCKS)
    rate_dps, acc_mps2 = means[:3], means[3:6]
    gyro_square, acc_square, unread_share, bridged_share = means[6:]
    scatter_dps = _scatter(gyro_square, rate_dps)

    offsets_s = (np.arange(WINDOW_BLOCKS) - (WINDOW_BLOCKS - 1) / 2) * BLOCK_SAMPLES / RATE_HZ
    acc_slope = windows[3:6] @ offsets_s / (offsets_s @ offsets_s)
    tilt_rate_dps = np.degrees(np.sqrt(_squared(acc_slope)) / GRAVITY_MPS2)

    still = (
        (scatter_dps < STILL_GYRO_SCATTER_DPS)
        & (_scatter(acc_square, acc_mps2) < STILL_ACC_SCATTER_MPS2)
        & (tilt_rate_dps < STILL_TILT_RATE_DPS)
        & (np.abs(np.sqrt(_squared(acc_mps2)) - GRAVITY_MPS2) < GRAVITY_TOLERANCE_MPS2)
        & (_squared(rate_dps) < MAX_BIAS_DPS**2)
        & (unread_share == 0)
        & (bridged_share < 0.5)
    )
    return rate_dps.T, scatter_dps, still


def _at_rest(rate_dps: Floats, weights: Floats) -> Mask:
    """Select the best-supported group of windows that agree on the bias."""
    candidates = rate_dps[np.argsort(-weights, kind="stable")[:MAX_CANDIDATES]]
    distance2 = (
        np.square(candidates).sum(axis=1)[:, None]
        + np.square(rate_dps).sum(axis=1)
        - 2 * candidates @ rate_dps.T
    )
    agreeing = distance2 < AGREEMENT_DPS**2
    best: Mask = agreeing[np.argmax(agreeing @ weights)]
    return best


def _distance_s(windows: np.ndarray, moving: np.ndarray) -> Floats:
    """Measure the time from each of `windows` to the nearest of `moving`."""
    if not len(moving):
        return np.zeros(len(windows))
    after = np.searchsorted(moving, windows)
    neighbours = moving[np.clip([after - 1, after], 0, len(moving) - 1)]
    distance_s: Floats = np.abs(neighbours - windows).min(axis=0) * BLOCK_SAMPLES / RATE_HZ
    return distance_s


def _squared(axes: Floats) -> Floats:
    """Compute the squared length of vectors that are given as a row for each axis."""
    squared: Floats = axes[0] ** 2 + axes[1] ** 2 + axes[2] ** 2
    return squared


def _scatter(mean_square: Floats, mean: Floats) -> Floats:
    return np.sqrt(np.maximum(mean_square - _squared(mean), 0))


def _windows(rows: Floats) -> Floats:
    """Average the blocks in each window of each row."""
    whole = rows[:, : rows.shape[1] // BLOCK_SAMPLES * BLOCK_SAMPLES]
    blocks = whole.reshape(len(rows), -1, BLOCK_SAMPLES) @ np.ones(BLOCK_SAMPLES) / BLOCK_SAMPLES
    return sliding_window_view(blocks, WINDOW_BLOCKS, axis=1)
