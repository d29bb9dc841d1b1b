"""Findings about the body axes and the features."""

from upandgo.schemas.findings.kind import FindingKind

LARGE_GYRO_BIAS = FindingKind(
    "large_gyro_bias",
    "info",
    "The gyroscope is far from zero at rest",
    "Calibrate the device, and keep starting each recording with two still seconds.",
)
ROUGH_GYRO_BIAS = FindingKind(
    "rough_gyro_bias",
    "warning",
    "The gyroscope has a large bias, and no still moment to measure it in",
    "Calibrate the device, and start each recording with two still seconds.",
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
FEATURES_NEED_AXES = FindingKind(
    "features_need_axes",
    "warning",
    "Features are withheld because the body's axes are uncertain",
    "Check the declared placement and the export's axes, and fix the sensor firmly so that it "
    "cannot slide or swing.",
)
FEATURES_CLIPPED = FindingKind(
    "features_clipped",
    "warning",
    "Features are withheld because clipping would distort them",
    "Set the device to a wider range, such as ±8 g and ±1000 deg/s.",
)
FEATURES_IN_GAP = FindingKind(
    "features_in_gap",
    "warning",
    "Features are withheld because a gap falls in their phase",
    "Record on the device itself, or keep the receiver near the whole path.",
)
FEATURES_CUT_OFF = FindingKind(
    "features_cut_off",
    "warning",
    "Features are withheld because the recording misses part of the test",
    "Start recording two seconds before the test, and stop two seconds after the person is still.",
)
PHASE_UNMEASURABLE = FindingKind(
    "phase_unmeasurable",
    "warning",
    "Features are withheld because their phase cannot be measured",
    "Look at the trial's plot, and set the phase's times in the corrections table.",
)
TOO_FEW_STRIDES = FindingKind(
    "too_few_strides",
    "warning",
    "The straight walks have too few regular strides",
    "Look at the trial's plot. Fix the sensor firmly, and check that no samples are being lost.",
)
TOO_FEW_FOR_VARIABILITY = FindingKind(
    "too_few_steps_for_variability",
    "info",
    "The straight walks are too short for step-time variability",
    "Use a longer path if the study needs this feature.",
)
STEPS_UNSEEN = FindingKind(
    "steps_unseen",
    "info",
    "The steps of a turn cannot be counted",
    "Use the turn's duration. Pivoting and very soft steps do not show at the trunk.",
)
NO_HEIGHT = FindingKind(
    "no_height",
    "info",
    "Stride length and speed need a height",
    "Give height_cm or sensor_height_cm in the participants table, or --height-cm to analyze.",
)
NEEDS_LOWER_BACK = FindingKind(
    "needs_lower_back",
    "info",
    "Stride length, speed and step-time variability need a sensor on the lower back",
    "For speed use w_path_speed, which needs only the length of the path.",
)
STEPS_TOO_FLAT = FindingKind(
    "steps_too_flat",
    "info",
    "The steps are too small or flat for the model of stride length",
    "For speed use w_path_speed, which needs only the length of the path.",
)
NO_PATH = FindingKind(
    "no_path_length",
    "info",
    "Path speed and the standard duration need the length of the path",
    "Give path_m in the site's settings, or --path-m to analyze.",
)
PATH_DOUBTFUL = FindingKind(
    "path_doubtful",
    "warning",
    "The declared path is not the distance that was walked",
    "Check `path_m`: it is the length one way, not there and back. If it is wrong, so are these "
    "values in the trials with no warning. If it is right, distrust this trial's stride length "
    "and speed.",
)
IMPLAUSIBLE_FEATURE = FindingKind(
    "implausible_feature",
    "warning",
    "A feature is outside its plausible range",
    "Look at the trial's plot, and check the person's height and the site's path. "
    "Correct or exclude the trial in the corrections table if it is wrong.",
)
