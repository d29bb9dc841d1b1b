"""From a script to the sensor's path and orientation, and from those to what it would feel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import irfft, next_fast_len, rfftfreq
from scipy.special import betainc

from upandgo.schemas.signals import GRAVITY_MPS2, Floats
from upandgo.simulation.gait import (
    FORWARD,
    PITCH,
    RIGHT,
    ROLL,
    UP,
    YAW,
    Stepping,
    add_bump,
    simulate_steps,
)
from upandgo.simulation.person import Person
from upandgo.simulation.script import Script, Sweep, Track

MOTION_RATE_HZ = 200.0
# From the middle of the hips to the sensor: up, right, forward.
LEVER_M = (0.08, 0.0, -0.1)
# A bell-shaped speed with steeper flanks than minimum jerk has, so that a move's ends can be seen.
RAMP_SHAPE = 2.4
# Spare samples at both ends, where differences are one-sided.
PADDING_SAMPLES = 2


@dataclass(frozen=True, kw_only=True)
class Motion:
    """The sensor's true movement at `MOTION_RATE_HZ`.

    The room's axes are up, right and forward as the person first faces. The trunk's axes are the
    room's, turned by heading (left), then pitch (forward), then roll (right).
    """

    position_m: Floats
    heading_deg: Floats
    pitch_deg: Floats
    roll_deg: Floats
    walked_m: Floats
    # What a perfect sensor on the trunk's axes reads.
    acc_mps2: Floats
    gyro_dps: Floats

    @cached_property
    def time_s(self) -> Floats:
        return np.arange(len(self.heading_deg)) / MOTION_RATE_HZ

    def turned_deg(self, start_s: float, end_s: float) -> float:
        before, after = np.interp([start_s, end_s], self.time_s, self.heading_deg)
        return float(after - before)


def perform(script: Script, person: Person, duration_s: float, rng: np.random.Generator) -> Motion:
    """Act a script out."""
    time_s = (
        np.arange(-PADDING_SAMPLES, round(duration_s * MOTION_RATE_HZ) + 1 + PADDING_SAMPLES)
        / MOTION_RATE_HZ
    )

    def track(name: Track) -> Floats:
        return _track(script, name, time_s)

    speed_mps = track("speed_mps")
    walked_m = np.cumsum(speed_mps) / MOTION_RATE_HZ
    steps = simulate_steps(script.bouts, person, time_s, walked_m, rng)
    course_deg = np.zeros(len(time_s))
    for sweep in script.sweeps:
        _add_sweep(course_deg, sweep, time_s, steps, person)

    effort = person.unsteadiness * (track("effort") + steps.intensity * np.sqrt(person.speed_mps))
    moved = steps.displacement + _shocks(script, time_s)
    moved += _irregularity(effort, track("worn"), rng)

    # People lean into a curve, though the pelvis by less than would balance the pull.
    pull_mps2 = speed_mps * np.radians(_differentiate(course_deg))
    banking_deg = -0.3 * np.degrees(_smooth(pull_mps2) / GRAVITY_MPS2)
    angles_deg = np.array(
        [
            course_deg + track("heading_deg") + moved[YAW],
            track("pitch_deg") + moved[PITCH],
            track("roll_deg") + moved[ROLL] + banking_deg,
        ]
    )
    attitude = _Attitude(np.radians(angles_deg))

    cos, sin = np.cos(np.radians(course_deg)), np.sin(np.radians(course_deg))
    advance_m = (speed_mps + _differentiate(track("surge_m"))) / MOTION_RATE_HZ
    hips_m = np.array(
        [
            track("height_m") + moved[UP],
            np.cumsum(-sin * advance_m) + cos * moved[RIGHT] - sin * moved[FORWARD],
            np.cumsum(cos * advance_m) + sin * moved[RIGHT] + cos * moved[FORWARD],
        ]
    )
    position_m = hips_m + attitude.to_room(*LEVER_M)
    force_mps2 = np.zeros_like(position_m)
    force_mps2[:, 1:-1] = np.diff(position_m, 2) * MOTION_RATE_HZ**2
    force_mps2[UP] += GRAVITY_MPS2

    kept = slice(PADDING_SAMPLES, -PADDING_SAMPLES)
    return Motion(
        position_m=position_m.T[kept],
        heading_deg=angles_deg[0, kept],
        pitch_deg=angles_deg[1, kept],
        roll_deg=angles_deg[2, kept],
        walked_m=walked_m[kept],
        acc_mps2=attitude.to_trunk(*force_mps2).T[kept],
        gyro_dps=attitude.trunk_rates(*_differentiate(angles_deg)).T[kept],
    )


class _Attitude:
    """The rotation from the trunk to the room, at every sample."""

    def __init__(self, angles_rad: Floats) -> None:
        self._heading, self._pitch, self._roll = zip(
            np.cos(angles_rad), np.sin(angles_rad), strict=True
        )

    @staticmethod
    def _tip(
        first: Floats | float, second: Floats | float, by: tuple[Floats, Floats]
    ) -> tuple[Floats, Floats]:
        """Rotate the first axis toward the second. Swapping the two undoes it."""
        cos, sin = by
        return cos * first - sin * second, sin * first + cos * second

    def to_room(self, up: float, right: float, forward: float) -> Floats:
        x, y = self._tip(up, right, self._roll)
        x, z = self._tip(x, forward, self._pitch)
        y, z = self._tip(y, z, self._heading)
        return np.array([x, y, z])

    def to_trunk(self, up: Floats, right: Floats, forward: Floats) -> Floats:
        z, y = self._tip(forward, right, self._heading)
        z, x = self._tip(z, up, self._pitch)
        y, x = self._tip(y, x, self._roll)
        return np.array([x, y, z])

    def trunk_rates(self, heading: Floats, pitch: Floats, roll: Floats) -> Floats:
        z, x = self._tip(0.0, heading, self._pitch)
        # A forward lean is a negative rotation about the axis that points right.
        y, x = self._tip(-pitch, x, self._roll)
        return np.array([x, y, z + roll])


def _differentiate(values: Floats) -> Floats:
    return np.gradient(values, axis=-1) * MOTION_RATE_HZ


def _smooth(values: Floats) -> Floats:
    window = np.hanning(round(0.6 * MOTION_RATE_HZ) + 1)
    return np.convolve(values, window / window.sum(), mode="same")


def _track(script: Script, name: Track, time_s: Floats) -> Floats:
    values = np.zeros(len(time_s))
    for ramp in script.ramps[name]:
        first, last = np.searchsorted(time_s, (ramp.start_s, ramp.end_s))
        progress = (time_s[first:last] - ramp.start_s) / (ramp.end_s - ramp.start_s)
        values[first:last] += ramp.change * betainc(RAMP_SHAPE, RAMP_SHAPE, progress)
        values[last:] += ramp.change
    return values


def _add_sweep(
    course_deg: Floats, sweep: Sweep, time_s: Floats, steps: Stepping, person: Person
) -> None:
    """Add a turn that builds up in one step, peaks near its middle and is fastest on one foot."""
    first, last = np.searchsorted(time_s, (sweep.start_s, sweep.end_s))
    duration_s = sweep.end_s - sweep.start_s
    progress = (time_s[first:last] - sweep.start_s) / duration_s
    flank = min(0.65 * person.step_time_s / duration_s, 0.4)
    rate = np.sin(np.pi / 2 * np.minimum(np.minimum(progress, 1 - progress) / flank, 1)) ** 1.5
    rate *= 1 + 0.7 * np.sin(np.pi * progress) + sweep.skew * np.sin(2 * np.pi * progress)
    on_one_foot = -np.cos(2 * np.pi * (steps.phase[first:last] - 0.1))
    rate *= 1 + sweep.pulsing * on_one_foot * np.minimum(2 * steps.intensity[first:last], 1)
    course_deg[first:last] += sweep.angle_deg * np.cumsum(rate) / rate.sum()
    course_deg[last:] += sweep.angle_deg


def _shocks(script: Script, time_s: Floats) -> Floats:
    moved = np.zeros((6, len(time_s)))
    for jolt in script.jolts:
        dip_m = -jolt.peak_mps2 * jolt.width_s**2
        add_bump(moved[UP], time_s, jolt.time_s, jolt.width_s, dip_m)
        add_bump(moved[FORWARD], time_s, jolt.time_s + 0.02, jolt.width_s, 0.3 * dip_m)
        add_bump(moved[PITCH], time_s, jolt.time_s + 0.03, jolt.width_s, 120 * dip_m)
    for tremble in script.trembles:
        inside_s = np.minimum(time_s - tremble.start_s, tremble.end_s - time_s)
        strength = np.sin(np.pi / 2 * np.clip(inside_s / 0.3, 0, 1)) ** 2
        radians_per_s = 2 * np.pi * tremble.frequency_hz
        cycle = radians_per_s * time_s + 1.5 * np.sin(2.3 * time_s)
        strength *= 1 + 0.3 * np.sin(3.7 * time_s)
        moved[UP] += strength * 0.6 / radians_per_s**2 * np.sin(cycle)
        moved[FORWARD] += strength * 0.5 / radians_per_s**2 * np.cos(cycle)
        moved[RIGHT] += strength * 2.0 / radians_per_s**2 * np.sin(cycle / 2)
        moved[YAW] += strength * 0.6 * np.cos(cycle / 2)
        moved[ROLL] += strength * 0.4 * np.sin(cycle / 2)
    return moved


def _irregularity(effort: Floats, worn: Floats, rng: np.random.Generator) -> Floats:
    """Draw the random part of movement: roughness in walking, breathing and sway at rest."""
    length = next_fast_len(len(effort), real=True)
    frequency_hz = rfftfreq(length, 1 / MOTION_RATE_HZ)
    frequency_hz = frequency_hz[frequency_hz < 25]

    def noise(low_hz: float, high_hz: float, acc_mps2: float, rate_dps: float) -> Floats:
        """Displacements whose acceleration, or rate of rotation, has this RMS in this band."""
        band = frequency_hz**2 / (frequency_hz**2 + low_hz**2) / (1 + (frequency_hz / high_hz) ** 3)
        band *= length / (2 * np.sqrt(np.sum(band**2)))
        radians_per_s = 2 * np.pi * np.maximum(frequency_hz, frequency_hz[1])
        gains = np.repeat([acc_mps2 / radians_per_s**2, rate_dps / radians_per_s], 3, axis=0)
        gains[:3] *= frequency_hz**2 / (frequency_hz**2 + low_hz**2)
        draws = rng.standard_normal((6, len(band), 2)).view(np.complex128)[..., 0]
        waves: Floats = irfft(draws * gains * band, length)[:, : len(effort)]
        return waves

    return effort * noise(1.0, 8.0, 0.25, 4.5) + worn * noise(0.2, 1.2, 0.015, 0.45)
