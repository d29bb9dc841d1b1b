"""Warn of the faults of a sensor that are large enough to show in a single trial."""

from collections.abc import Iterator, Mapping

from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.sites import AXIS_REVERSED, GYRO_SCALE_DOUBTFUL

# Sound gyroscopes stay within the first limits by the tilting of gravity alone. Outside the second
# ones, the half turn must be too small, or too large, as well.
GAIN_LIMITS = (0.7, 1.4)
GAIN_LIMITS_WITH_TURN = (0.9, 1.15)
HALF_TURN_LIMITS_DEG = (160.0, 210.0)
# Sound sensors on the back give about +0.7, and one real walk in about 300 gave less than this.
MIN_TWIST_CORRELATION = -0.5


def check_sensor(evidence: Mapping[str, float]) -> Iterator[Finding]:
    """Give a warning for each fault that the values of `trial_evidence` show."""
    if evidence.get("twist_correlation", 0) < MIN_TWIST_CORRELATION:
        yield AXIS_REVERSED.found(
            "When the pelvis twists, the sensor moves to the wrong side. A sensor on the back "
            "would move to the other side."
        )
    gain, turn_deg = evidence.get("gyro_gain", 1), evidence.get("half_turn_deg", 180)
    is_low = gain < GAIN_LIMITS_WITH_TURN[0] and turn_deg < HALF_TURN_LIMITS_DEG[0]
    is_high = gain > GAIN_LIMITS_WITH_TURN[1] and turn_deg > HALF_TURN_LIMITS_DEG[1]
    is_far = "half_turn_deg" not in evidence and not GAIN_LIMITS[0] < gain < GAIN_LIMITS[1]
    if is_low or is_high or is_far:
        turn = "" if is_far else f", and the half turn reads {turn_deg:.0f}°"
        yield GYRO_SCALE_DOUBTFUL.found(
            f"The gyroscope's scale seems wrong. It reads about {gain:.2f} times the rotation that "
            f"the accelerometer shows{turn}. Angles and angular rates would be wrong by the same "
            "factor."
        )
