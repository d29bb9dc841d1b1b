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
RHYTHM_UNCLEAR = FindingKind(
    "rhythm_unclear",
    "warning",
    "The steps cannot be counted reliably",
    "Look at the trial's plot, and check that the sensor was fixed firmly. If the person walks "
    "very slowly or irregularly, use the times, and count the steps by eye.",
)
TOO_FEW_STEADY_STRIDES = FindingKind(
    "too_few_steady_strides",
    "info",
    "The straight walks are too short for the features of steady walking",
    "Nothing needs to be done. This is usual in a Timed Up and Go, whose path is short.",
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
    "Check that the sensor is fixed firmly, in the middle of the lower back.",
)
TOO_FEW_FOR_VARIABILITY = FindingKind(
    "too_few_steps_for_variability",
    "info",
    "The straight walks are too short for step-time variability",
    "Nothing needs to be done. This feature needs walks of about 6 m or more.",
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
    "Stride length and speed need a height or a long path",
    "Give `height_cm` or `sensor_height_cm` in the participants table (--height-cm).",
)
NEEDS_LOWER_BACK = FindingKind(
    "needs_lower_back",
    "info",
    "Some features of walking and rising need a sensor on the lower back",
    "For speed use w_path_speed, which needs only the length of the path.",
)
STEPS_TOO_FLAT = FindingKind(
    "steps_too_flat",
    "info",
    "The steps are too small or flat for the model of stride length",
    "For speed use w_path_speed, which needs only the length of the path.",
)
STRIDE_MODEL_UNCERTAIN = FindingKind(
    "stride_model_uncertain",
    "warning",
    "Stride length and speed come from a model that is rough for this gait",
    "Give `path_m` in the site's settings (--path-m), so that the distance walked can be used.",
)
STRIDE_MODEL_UNUSABLE = FindingKind(
    "stride_model_unusable",
    "warning",
    "Stride length and speed need the distance walked in this gait",
    "Give `path_m` in the site's settings (--path-m). A timed walk also needs one whole length.",
)
NO_WHOLE_LENGTH = FindingKind(
    "no_whole_length",
    "warning",
    "A timed walk ends before its first turn, so the path does not give its distance",
    "Measure the distance by hand, or use a shorter path for this person.",
)
NO_WHOLE_TURN = FindingKind(
    "no_whole_turn",
    "info",
    "A timed walk has no whole turn",
    "Use a shorter path for this person if the study needs the features of turning.",
)
LENGTHS_UNEQUAL = FindingKind(
    "lengths_unequal",
    "warning",
    "The lengths of a timed walk differ from each other",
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
