"""Findings about the body axes and the features."""

from upandgo.schemas.findings.kind import FindingKind

LARGE_GYRO_BIAS = FindingKind(
    "large_gyro_bias",
    "info",
    "The gyroscope is far from zero at rest",
    "Calibrate the device, and keep starting each recording with two still seconds.",
)
AXES_UNKNOWN = FindingKind(
    "axes_unknown",
    "info",
    "The body's axes cannot be found without walking",
    "Check that the file holds the test, and that the sensor was worn.",
)
FORWARD_UNKNOWN = FindingKind(
    "forward_unknown",
    "info",
    "The signal does not show which way is forward",
    "Check the declared placement, and that the sensor is fixed firmly.",
)
