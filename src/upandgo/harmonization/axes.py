"""Find which way is up, right and forward on the body, from the signal alone."""

from dataclasses import dataclass

import numpy as np

from upandgo.dsp.filters import band_pass, running_mean
from upandgo.dsp.walking import near_walking
from upandgo.harmonization.orientation import Orientation
from upandgo.schemas.placements import PLACEMENTS, Placement
from upandgo.schemas.signals import AP, GRAVITY_MPS2, RATE_HZ, Floats, V

SAME_POSTURE_DEG = 25.0
STEP_BAND_HZ = (1.0, 3.0)
SWING_BAND_HZ = (0.4, 3.0)
TWIST_BAND_HZ = (2.0, 8.0)
TRANSFER_BAND_HZ = (0.1, 0.6)
TRANSFER_REACH_S = 8.0
DRIFT_WINDOW_S = 8.0
LEAN_AGAINST_S = 2.5
# A cue starts to count at the first value, and is beyond doubt at the second.
PENDULUM_CORRELATION = (0.3, 0.7)
LEVER_CORRELATION = (0.3, 0.6)
TRANSFER_SPEED_MPS = (0.06, 0.12)
TRANSFER_LEAN = (0.08, 0.2)
SEATED_THIGH_DEG = (20.0, 35.0)
SWING_SKEW = (0.1, 0.6)
# The lever gives a less exact line, so it gives way as the other cues gain this much trust.
LEVER_YIELDS_TO_TRUST = (0.35, 0.75)
# The cues' summed trust, less that of any which contradict, that settles the direction.
MIN_TRUST = 0.5
# Two trusted cues whose lines are 50 degrees apart settle nothing.
MAX_CUE_CROSS_PRODUCT = 0.77


@dataclass(frozen=True)
class BodyAxes:
    """Rows V, ML and AP, in the sensor's axes."""

    rotation: Floats
    walking_seen: bool
    forward_known: bool

    @property
    def mount(self) -> str:
        """The sensor's nearest axes, such as "+x up, +z forward"."""
        up_axis = int(np.argmax(np.abs(self.rotation[V])))
        text = f"{_axis_name(self.rotation[V], up_axis)} up"
        if not self.forward_known:
            return text
        nearness = np.where(np.arange(3) == up_axis, -1, np.abs(self.rotation[AP]))
        return f"{text}, {_axis_name(self.rotation[AP], int(np.argmax(nearness)))} forward"


@dataclass(frozen=True)
class _Motion:
    """What the cues read, in the sensor's axes."""

    gyro_dps: Floats
    up: Floats
    vertical_acc_mps2: Floats
    horizontal_acc_mps2: Floats
    walking: Floats
    upright: Floats

    def direction(self, vector: Floats) -> Floats:
        """The unit vector of `vector`'s part across the V axis."""
        return _unit(vector - (vector @ self.upright) * self.upright)

    def main_line(self, vectors: Floats, weights: Floats) -> Floats:
        """The unit vector across the V axis along which `vectors` are largest, of either sign."""
        across = np.eye(3) - np.outer(self.upright, self.upright)
        line: Floats = np.linalg.eigh(across @ (vectors.T * weights @ vectors) @ across)[1][:, -1]
        return line


def find_axes(
    acc_mps2: Floats, orientation: Orientation, walking: Floats, placement: Placement
) -> BodyAxes:
    """Find the body's axes. V is up in walking, and forward is the sum of several cues.

    Each cue is a direction whose length, from 0 to 1, is the trust in it.
    """
    acc_mps2, gyro_dps, up = np.asfortranarray(acc_mps2), orientation.gyro_dps, orientation.up
    along_up = np.einsum("ij,ij->i", acc_mps2, up)
    vertical_acc_mps2 = along_up - GRAVITY_MPS2
    if not walking.any():
        busiest = np.argmax(running_mean(vertical_acc_mps2**2, 3.0))
        return BodyAxes(_rotation(up[busiest], np.zeros(3)), False, False)

    walking = walking * _in_walking_posture(up, walking)
    upright = _unit(walking @ up)
    horizontal_acc_mps2 = acc_mps2 - along_up[:, None] * up
    motion = _Motion(gyro_dps, up, vertical_acc_mps2, horizontal_acc_mps2, walking, upright)
    forward, known = (
        _thigh_forward(motion)
        if PLACEMENTS[placement].segment == "thigh"
        else _trunk_forward(motion)
    )
    return BodyAxes(_rotation(upright, forward), True, known)


def _in_walking_posture(up: Floats, walking: Floats) -> Floats:
    """Rate from 0 to 1 how near each sample's posture is to that of the most convincing walking."""
    posture = running_mean(up, 1.5)
    anchor = _unit(posture[np.argmax(running_mean(walking, 5.0) * (walking > 0))])
    cosine = posture @ anchor / np.maximum(np.linalg.norm(posture, axis=1), 1e-9)
    nearness: Floats = np.clip(2 - _degrees_from(cosine) / SAME_POSTURE_DEG, 0, 1)
    return nearness


def _trunk_forward(motion: _Motion) -> tuple[Floats, bool]:
    pendulum, lean = _pendulum_cue(motion), _transfer_lean_cue(motion)
    if pendulum @ lean < 0 and np.linalg.norm(lean) >= MIN_TRUST:
        # An odd gait can brake at another moment, but nobody rises from a chair leaning back.
        pendulum = -pendulum
    forward = pendulum + lean
    across = np.linalg.norm(np.cross(pendulum, lean)) if lean.any() else 0
    if need := 1 - _trust(float(np.linalg.norm(forward)), LEVER_YIELDS_TO_TRUST):
        lever = need * _lever_cue(motion)
        forward = (1 - np.linalg.norm(lever)) * forward + lever
    return forward, bool(np.linalg.norm(forward) >= MIN_TRUST and across < MAX_CUE_CROSS_PRODUCT)


def _thigh_forward(motion: _Motion) -> tuple[Floats, bool]:
    seat = _seated_thigh_cue(motion)
    swing, skew = _swing_plane(motion)
    # A loose phone can blur either sign of gait, so it takes both to be sure.
    vote = (np.sign(skew) * _trust(abs(skew), SWING_SKEW) + _pendulum_cue(motion) @ swing) / 2
    gait = vote * swing
    forward = seat + (1 - np.linalg.norm(seat)) * gait
    sure = np.linalg.norm(forward) > MIN_TRUST and seat @ gait > -MIN_TRUST
    return forward, bool(sure)


def _pendulum_cue(motion: _Motion) -> Floats:
    """Find forward from the steps: the body slows as it rises, and speeds up as it falls."""
    traces = [np.cumsum(motion.vertical_acc_mps2) / RATE_HZ, *motion.horizontal_acc_mps2.T]
    waves = band_pass(np.array(traces).T, *STEP_BAND_HZ)
    rising_mps, surge_mps2 = waves[:, 0], waves[:, 1:]
    return _correlated_direction(motion, -rising_mps, surge_mps2, PENDULUM_CORRELATION)


def _lever_cue(motion: _Motion) -> Floats:
    """Find forward from the sensor's place behind the spine, where each twist moves it sideways.

    Very slow walkers hardly vault over the stance leg, but their pelvis still twists.
    """
    yaw_rate_dps = np.einsum("ij,ij->i", motion.gyro_dps, motion.up)
    twist = band_pass(np.gradient(yaw_rate_dps), *TWIST_BAND_HZ)
    return _correlated_direction(
        motion,
        twist,
        np.cross(motion.upright, band_pass(motion.horizontal_acc_mps2, *TWIST_BAND_HZ)),
        LEVER_CORRELATION,
    )


def _correlated_direction(
    motion: _Motion, trace: Floats, vectors: Floats, correlations: tuple[float, float]
) -> Floats:
    """Find the level direction in which `vectors` follow `trace` during walking, as a cue."""
    shared = (motion.walking * trace) @ vectors
    direction = motion.direction(shared)
    power = (motion.walking @ trace**2) * (motion.walking @ (vectors @ direction) ** 2)
    correlation = float(shared @ direction) / max(float(np.sqrt(power)), 1e-12)
    return direction * _trust(correlation, correlations)


def _transfer_lean_cue(motion: _Motion) -> Floats:
    """Find forward from the lean of the trunk while the body rises or sits down."""
    # What is left of a calibration's error is slower than a transfer, and must not be integrated.
    acc_mps2 = motion.vertical_acc_mps2 - running_mean(motion.vertical_acc_mps2, DRIFT_WINDOW_S)
    rising_mps = band_pass(np.cumsum(acc_mps2) / RATE_HZ, *TRANSFER_BAND_HZ)
    speed_mps = np.abs(rising_mps) * near_walking(motion.walking, TRANSFER_REACH_S)
    if not (speed_trust := _trust(speed_mps.max(), TRANSFER_SPEED_MPS)):
        return np.zeros(3)
    weights = speed_mps**2 * speed_mps
    posture = running_mean(motion.up, 0.5)
    # People stand straighter than they walk. Against both sides at once, that is no lean.
    now, reach = np.arange(len(posture)), round(LEAN_AGAINST_S * RATE_HZ)
    before, after = (posture.T.take(now + way * reach, axis=1, mode="clip").T for way in (-1, 1))
    lean = weights @ ((before + after) / 2 - posture) / max(weights.sum(), 1e-12)
    if np.linalg.norm(lean) <= TRANSFER_LEAN[0]:
        return np.zeros(3)
    # The plane in which the trunk tips is a surer line than the lean, which a limp would skew.
    line = motion.main_line(np.gradient(posture, axis=0), running_mean(speed_mps**2, 1.5))
    trust = _trust(abs(float(lean @ line)), TRANSFER_LEAN) * speed_trust
    return line * float(np.sign(lean @ line) * trust)


def _seated_thigh_cue(motion: _Motion) -> Floats:
    """Find forward from the seat beside the walk: the front of a seated thigh faces up."""
    tilt_deg = _degrees_from(running_mean(motion.up @ motion.upright, 0.5))
    nearness = near_walking(motion.walking, TRANSFER_REACH_S)
    excess_deg = np.maximum(tilt_deg - SEATED_THIGH_DEG[0], 0)
    # Weighing by the change of tilt makes a long sit count no more than a short one.
    weights = excess_deg * np.abs(np.gradient(excess_deg)) * nearness
    trust = _trust((tilt_deg * nearness).max(), SEATED_THIGH_DEG)
    return motion.direction(weights @ motion.up) * trust


def _swing_plane(motion: _Motion) -> tuple[Floats, float]:
    """Find the thigh's line of swing, and the skew of its rate: forward is the faster."""
    rate_dps = band_pass(motion.gyro_dps, *SWING_BAND_HZ)
    weights = motion.walking / motion.walking.sum()
    hinge = motion.main_line(rate_dps, weights)
    swing_dps = rate_dps @ hinge
    skew = weights @ swing_dps**3 / max((weights @ swing_dps**2) ** 1.5, 1e-12)
    return np.cross(motion.upright, hinge), float(skew)


def _rotation(upright: Floats, forward: Floats) -> Floats:
    if np.linalg.norm(forward) < 1e-9:
        forward = np.eye(3)[np.argmin(np.abs(upright))]
    right = _unit(np.cross(forward, upright))
    return np.array([upright, right, np.cross(upright, right)])


def _trust(value: float, between: tuple[float, float]) -> float:
    return float(np.interp(value, between, (0, 1)))


def _degrees_from(cosine: Floats) -> Floats:
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-12)


def _axis_name(direction: Floats, axis: int) -> str:
    return ("+" if direction[axis] > 0 else "-") + "xyz"[axis]
