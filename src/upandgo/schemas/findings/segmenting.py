"""Findings about the movement: what was done, and whether it is the declared test."""

from upandgo.schemas.findings.kind import FindingKind

_REVIEW = (
    "Look at the trial's plot. If the phases are wrong, correct them or exclude the trial in the "
    "corrections table."
)
_RATE = (
    "If a file has no time stamps and every turn is too large or too small, check `sensor.rate_hz`."
)

NO_MOVEMENT = FindingKind(
    "no_movement",
    "error",
    "The sensor hardly moved",
    "Check that the sensor was worn, and that this is the file of the test.",
)
NO_WALKING = FindingKind(
    "no_walking",
    "error",
    "The recording contains no walking",
    "Check that the sensor was worn where the settings say, and that it recorded the whole test.",
)
WRONG_TEST = FindingKind(
    "wrong_test",
    "error",
    "The recording contains a different test from the declared one",
    "If a part of the recording is missing, send the complete recording. Otherwise put the file "
    "with the recordings of the test that it contains, or correct `test` in the settings (--test).",
)
PLACEMENT_DOUBTFUL = FindingKind(
    "placement_doubtful",
    "warning",
    "The sensor does not move as it would at the declared placement",
    "Check where the sensor was worn, and correct `placement` in the settings (--placement).",
)
TEST_INCOMPLETE = FindingKind(
    "test_incomplete",
    "error",
    "The test or its recording is incomplete",
    "If only a part of the file was copied, send the complete file. Otherwise record the test "
    "again, from two seconds before it starts to two seconds after it ends.",
)
TEST_NOT_FOUND = FindingKind(
    "test_not_found",
    "error",
    "The movement is not the declared test",
    f"Check that this is the file of the test. {_RATE} Otherwise export only the part that holds "
    "the test, or give every phase in the corrections table.",
)
PHASE_MISSING = FindingKind(
    "phase_missing",
    "error",
    "A phase of the test is missing or out of order",
    "Record the test again, or give every phase in the corrections table.",
)
TURN_ANGLE_UNUSUAL = FindingKind(
    "turn_angle_out_of_range",
    "warning",
    "A turn's angle is outside the expected range",
    f"Check that the path has the shape that the test requires. {_RATE} {_REVIEW}",
)
TURNS_SAME_WAY = FindingKind(
    "turns_same_direction",
    "warning",
    "Two turns go in the same direction, but should go in opposite directions",
    f"Check that the person came back along the same path. {_REVIEW}",
)
UNEXPECTED_MOVEMENT = FindingKind(
    "unexpected_movement",
    "warning",
    "The test contains a movement that does not belong to it",
    _REVIEW,
)
CURVE_BESIDE_TURN = FindingKind(
    "curve_beside_turn",
    "warning",
    "A turn starts or ends with a slow curve, so its duration is uncertain",
    _REVIEW,
)
PATH_MISMATCH = FindingKind(
    "steps_do_not_fit_path",
    "warning",
    "The steps do not fit the path",
    f"Check that the whole path was walked, and that `path_m` is correct. {_REVIEW}",
)
LONG_STOP = FindingKind(
    "long_stop",
    "warning",
    "The person stood still during the test, and the times include this stop",
    "If the test was interrupted, exclude the trial in the corrections table. Keep the trial if "
    "the person had freezing of gait or had to rest.",
)
DURATION_DIFFERS = FindingKind(
    "duration_differs",
    "warning",
    "A timed walk does not last its set time",
    "Look at the trial's plot. Keep the trial if the person had to stop early. Otherwise set its "
    "first and last phase in the corrections table, or check `duration_s`.",
)
WALK_ENDS_UNCLEAR = FindingKind(
    "walk_ends_unclear",
    "warning",
    "It is not clear when a timed walk starts or ends",
    "Look at the trial's plot, and set its first and last phase in the corrections table if they "
    "are wrong. If `duration_s` is given (--duration-s), the set time is used to find the start "
    "and the end.",
)
TRANSFER_UNCLEAR = FindingKind(
    "transfer_unclear", "warning", "Standing up or sitting down is not clear in the signal", _REVIEW
)
BOUNDARY_IN_GAP = FindingKind(
    "boundary_in_gap",
    "warning",
    "A phase starts or ends in a gap of the recording",
    "Record to the sensor's own memory, or keep the receiver near the sensor along the whole path. "
    f"{_REVIEW}",
)
OTHER_WALKING = FindingKind(
    "walking_outside_test",
    "warning",
    "The recording contains a lot of walking outside the test",
    "Look at the trial's plot, and check that the part measured is the test.",
)
SEVERAL_ATTEMPTS = FindingKind(
    "several_attempts_to_rise",
    "warning",
    "Standing up took more than one attempt",
    "Look at the trial's plot. If the person only leaned forward at first, or if you want to time "
    "only the last attempt, set the start of stand_up in the corrections table.",
)
