"""Findings about the body axes and the features."""

from upandgo.schemas.findings.kind import FindingKind

LARGE_GYRO_BIAS = FindingKind(
    "large_gyro_bias",
    "info",
    "The gyroscope is far from zero at rest",
    "Calibrate the device, and continue to keep the sensor still for the first two seconds of each "
    "recording.",
)
ROUGH_GYRO_BIAS = FindingKind(
    "rough_gyro_bias",
    "warning",
    "The gyroscope has a large bias, which cannot be measured because the sensor is never still",
    "Calibrate the device, and keep the sensor still for the first two seconds of each recording.",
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
    "Check that the sensor was worn at the declared placement, and that it was attached firmly.",
)
FEATURES_NEED_AXES = FindingKind(
    "features_need_axes",
    "warning",
    "Features are withheld because the body's axes are uncertain",
    "Check that the sensor was worn at the declared placement, and that the export has the correct "
    "axes. Attach the sensor firmly, so that it cannot slide or swing.",
)
FEATURES_CLIPPED = FindingKind(
    "features_clipped",
    "warning",
    "Features are withheld because the sensor reached the limit of its range",
    "Set the device to a wider range, such as ±8 g and ±1000 deg/s.",
)
FEATURES_IN_GAP = FindingKind(
    "features_in_gap",
    "warning",
    "Features are withheld because the recording has a gap in or beside their phase",
    "Record to the sensor's own memory, or keep the receiver near the sensor along the whole path.",
)
FEATURES_CUT_OFF = FindingKind(
    "features_cut_off",
    "warning",
    "Features are withheld because the recording misses part of the test",
    "Start recording two seconds before the test, and stop two seconds after the person has "
    "stopped moving.",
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
    "Look at the trial's plot. Attach the sensor firmly, and check that the device does not lose "
    "samples.",
)
RHYTHM_UNCLEAR = FindingKind(
    "rhythm_unclear",
    "warning",
    "The steps cannot be counted reliably",
    "Look at the trial's plot, and check that the sensor was attached firmly. If the person walks "
    "very slowly or irregularly, use the durations, and count the steps yourself.",
)
TOO_FEW_STEADY_STRIDES = FindingKind(
    "too_few_steady_strides",
    "info",
    "The straight walks are too short for the features of steady walking",
    "You do not need to do anything. This is usual in a Timed Up and Go, whose path is short.",
)
RATE_TOO_LOW_FOR_HARMONICS = FindingKind(
    "harmonics_need_rate",
    "info",
    "Harmonic ratios need a sampling rate of at least 40 Hz",
    "Set the device to 100 Hz if the study needs these features.",
)
SIDES_UNKNOWN = FindingKind(
    "step_sides_unknown",
    "info",
    "The signal does not show which foot takes each step",
    "Check that the sensor is attached firmly, in the middle of the lower back.",
)
TOO_FEW_FOR_VARIABILITY = FindingKind(
    "too_few_steps_for_variability",
    "info",
    "The straight walks are too short for step-time variability",
    "You do not need to do anything. This feature needs walks of about 6 m or more.",
)
STEPS_UNSEEN = FindingKind(
    "steps_unseen",
    "info",
    "The steps of a turn cannot be counted",
    "Use the turn's duration instead. The sensor cannot detect very soft steps, or a turn on one "
    "foot.",
)
NO_HEIGHT = FindingKind(
    "no_height",
    "info",
    "Stride length and speed need the person's height",
    "Give `height_cm` or `sensor_height_cm` in the participants table (--height-cm).",
)
NEEDS_LOWER_BACK = FindingKind(
    "needs_lower_back",
    "info",
    "Some features of walking and standing up need a sensor on the lower back",
    "Use w_path_speed instead of w_speed. It needs only the length of the path.",
)
STEPS_TOO_FLAT = FindingKind(
    "steps_too_flat",
    "info",
    "The body moves up and down too little for the model of stride length",
    "Use w_path_speed instead of w_speed. It needs only the length of the path.",
)
STRIDE_MODEL_UNCERTAIN = FindingKind(
    "stride_model_uncertain",
    "warning",
    "Stride length and speed come from a model that is not accurate for this way of walking",
    "Check that `path_m` is given and correct (--path-m), so that the distance walked can replace "
    "the model. If it is already correct, use these values with care: the distance is too short or "
    "too uncertain to replace the model.",
)
STRIDE_MODEL_UNUSABLE = FindingKind(
    "stride_model_unusable",
    "warning",
    "For this way of walking, stride length and speed need the distance walked",
    "Check that `path_m` is given and correct (--path-m). If it is already correct, the distance "
    "is too short or too uncertain to give these values. In a timed walk, the person must walk the "
    "whole path at least once.",
)
NO_WHOLE_LENGTH = FindingKind(
    "no_whole_length",
    "warning",
    "A timed walk ends before its first turn, so its distance cannot be calculated from the path",
    "Measure the distance by hand, or use a shorter path for this person.",
)
NO_WHOLE_TURN = FindingKind(
    "no_whole_turn",
    "info",
    "A timed walk has no complete turn",
    "Use a shorter path for this person if the study needs the features of turning.",
)
LENGTHS_UNEQUAL = FindingKind(
    "lengths_unequal",
    "warning",
    "In a timed walk, the distances between the turns are not equal",
    "Look at the trial's plot. Check that the person started at one end of the path and turned "
    "only at its ends. If a turn is missing, set the phases in the corrections table.",
)
NO_PATH = FindingKind(
    "no_path_length",
    "info",
    "Distance, path speed and the standard duration need the length of the path",
    "Give `path_m` in the site's settings (--path-m).",
)
PATH_DOUBTFUL = FindingKind(
    "path_doubtful",
    "warning",
    "The declared path is not the distance that was walked",
    "Check `path_m`. It is the length one way, not there and back. If it is wrong, then stride "
    "length and speed may also be wrong in the trials that have no warning.",
)
IMPLAUSIBLE_FEATURE = FindingKind(
    "implausible_feature",
    "warning",
    "A feature is outside its plausible range",
    "Look at the trial's plot, and check the person's height and the site's path. "
    "Correct or exclude the trial in the corrections table if it is wrong.",
)
