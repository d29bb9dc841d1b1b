"""Findings about a sensor or a setting, from one trial or from all of a site's trials together."""

from upandgo.schemas.findings.kind import FindingKind


def _or_confirm(setting: str) -> str:
    return (
        f" If it is correct, add `confirmed: [{setting}]` to this group of recordings in "
        "study.yaml."
    )


SITE_PATH_DOUBTFUL = FindingKind(
    "site_path_doubtful",
    "warning",
    "The site's steps do not fit the declared path",
    "Compare `path_m` with the real path. It is the length one way." + _or_confirm("path_m"),
)
SITE_RATE_DOUBTFUL = FindingKind(
    "site_rate_doubtful",
    "warning",
    "The site's recordings do not fit the declared sampling rate",
    "Compare `sensor.rate_hz` with the device's settings." + _or_confirm("rate_hz"),
)
SITE_GYRO_SCALE_DOUBTFUL = FindingKind(
    "site_gyro_scale_doubtful",
    "warning",
    "The site's gyroscope seems to have a wrong scale",
    "Check `sensor.gyro_unit`, and that the export uses the range that the device was set to."
    + _or_confirm("gyro_unit"),
)
SITE_PLACEMENT_DOUBTFUL = FindingKind(
    "site_placement_doubtful",
    "warning",
    "The site's sensor does not move as it would at the declared placement",
    "Compare `placement` with the place where the site puts the sensor." + _or_confirm("placement"),
)
SITE_AXES_DOUBTFUL = FindingKind(
    "site_axes_doubtful",
    "warning",
    "An axis of the site's sensor seems to be reversed or swapped",
    "Check `sensor.columns` and the export: x, y and z must be the same right-handed axes for the "
    "accelerometer and the gyroscope." + _or_confirm("axes"),
)
DEVICE_CHANGED = FindingKind(
    "device_changed",
    "info",
    "The person was recorded with a different device at the previous visit",
    "Use the same device for all of a person's visits. A change in the results may come from "
    "the device.",
)
GYRO_SCALE_DOUBTFUL = FindingKind(
    "gyro_scale_doubtful",
    "warning",
    "The gyroscope seems to have a wrong scale",
    "Export the file again with the gyroscope range that the device was set to. If the file has no "
    "time stamps, also check `sensor.rate_hz`.",
)
AXIS_REVERSED = FindingKind(
    "axis_reversed",
    "warning",
    "An axis of the sensor seems to be reversed",
    "Check that the sensor was on the back, and that the export did not change the sign of an "
    "axis. Left and right may be swapped in this trial.",
)
