"""Findings about a recording's format, units, clock and samples."""

from upandgo.schemas.findings.kind import FindingKind

_EXPORT_AGAIN = (
    "Export the recording again from the device's software, and send it without editing it."
)

EMPTY_FILE = FindingKind("empty_file", "error", "The file is empty", _EXPORT_AGAIN)
DAMAGED_FILE = FindingKind("damaged_file", "error", "The file is damaged", _EXPORT_AGAIN)
DAMAGED_PART = FindingKind(
    "damaged_part", "warning", "A part of the file is damaged and was left out", _EXPORT_AGAIN
)
FILE_LEFT_OUT = FindingKind(
    "file_left_out",
    "warning",
    "One of the recording's files cannot be read",
    "If it belongs to the sensor that should be measured, export it again. Otherwise remove it.",
)
FILE_TOO_LARGE = FindingKind(
    "file_too_large",
    "error",
    "The file is over a size limit",
    "Export only the test itself, and only the sensor that is to be measured.",
)
UNKNOWN_FORMAT = FindingKind(
    "unknown_format",
    "error",
    "The file is not a sensor recording in a known format",
    "Export the raw accelerometer and gyroscope samples. For a table with other column names, "
    "give them under `sensor.columns`.",
)
SUMMARY_REPORT = FindingKind(
    "summary_report",
    "error",
    "The file is a report, and holds no sensor samples",
    "Export the raw accelerometer and gyroscope data of the trial instead of its report.",
)
NO_SAMPLES = FindingKind("no_samples", "error", "The file holds no samples", _EXPORT_AGAIN)
MISALIGNED_COLUMNS = FindingKind(
    "misaligned_columns",
    "error",
    "The cells of the rows do not match the columns of the header",
    "Give every column a name. If the numbers have decimal commas, separate the cells with "
    "semicolons or tabs.",
)
LAST_LINE_CUT = FindingKind(
    "last_line_cut",
    "info",
    "The last line of the file is incomplete",
    "If the recording should be longer, copy the file again.",
)
NO_GYROSCOPE = FindingKind(
    "no_gyroscope",
    "error",
    "The recording has no gyroscope",
    "Record and export the gyroscope, because turns are measured from rotation. If it is in a "
    "separate file, send both files in one folder or zip. If its columns have other names, give "
    "them under `sensor.columns`.",
)
NO_ACCELEROMETER = FindingKind(
    "no_accelerometer",
    "error",
    "The recording has no accelerometer",
    "Record and export the accelerometer with the gyroscope. If its columns have other names, give "
    "them under `sensor.columns`.",
)
MISSING_AXIS = FindingKind(
    "missing_axis",
    "error",
    "An axis is missing",
    "Export all three axes of the accelerometer and the gyroscope, or give their columns under "
    "`sensor.columns`.",
)
COLUMN_NOT_FOUND = FindingKind(
    "column_not_found",
    "error",
    "A column that the settings name is not in the file",
    "Correct `sensor.columns`, or export the file with that column.",
)
AMBIGUOUS_COLUMNS = FindingKind(
    "ambiguous_columns",
    "error",
    "The names of the columns are ambiguous",
    "Give each column a different name. Use the same unit for the three axes of a sensor.",
)
SIDECAR_MISSING = FindingKind(
    "sidecar_missing",
    "error",
    "The list of channels of a BIDS recording is missing",
    "Send the file _motion.tsv with its _channels.tsv and _motion.json. The site's file name "
    "pattern must end in _{part}.",
)
BAD_CHANNEL = FindingKind(
    "bad_channel",
    "warning",
    "The file marks a channel as bad",
    "Read the channel's description, and exclude the trial if it cannot be trusted.",
)
CHOICE_NEEDED = FindingKind(
    "choice_needed",
    "error",
    "The file holds several sensors or tests",
    "Name one with `sensor.select` in the study's settings, or with `--select`.",
)
CHOICE_MADE = FindingKind(
    "choice_made",
    "info",
    "The file holds several sensors, and one of them was used",
    "To use another sensor, name it with `sensor.select` or `--select`.",
)
SENSOR_ELSEWHERE = FindingKind(
    "sensor_elsewhere",
    "warning",
    "The sensor's label names another part of the body",
    "Check where the sensor was worn, and send the correct sensor's recording. If only the label "
    "is wrong, give that label as `sensor.select` or `--select`.",
)

NO_GRAVITY = FindingKind(
    "no_gravity",
    "error",
    "Gravity was removed from the acceleration",
    "Export the raw or total acceleration, not the linear, free or user acceleration.",
)
RAW_COUNTS = FindingKind(
    "raw_counts",
    "error",
    "The values are the sensor's raw counts, with no physical unit",
    "Export calibrated values: acceleration in g or m/s^2, rotation in deg/s or rad/s.",
)
ACC_SCALED_TWICE = FindingKind(
    "acc_scaled_twice",
    "error",
    "The acceleration was converted twice",
    "Send the device's own export, with no conversion of units.",
)
ACC_SCALE_UNKNOWN = FindingKind(
    "acc_scale_unknown",
    "error",
    "The unit of the acceleration is not recognised",
    "Export calibrated acceleration in g, mg or m/s^2. It must include gravity.",
)
ACC_MISCALIBRATED = FindingKind(
    "acc_miscalibrated",
    "warning",
    "The accelerometer does not read 1 g at rest",
    "Calibrate the sensor. The features of acceleration may be wrong by about the same proportion "
    "as this reading.",
)
SIGN_ASSUMED = FindingKind(
    "sign_assumed",
    "warning",
    "The sign of the acceleration is assumed",
    "Send the app's whole export, or tell the data manager whether the phone is an iPhone. The "
    "setting `sensor.acc_sign` (`apple` or `standard`) can then state the sign.",
)
UNIT_INFERRED = FindingKind(
    "unit_inferred",
    "info",
    "A unit was inferred from the values",
    "To state the unit yourself, set `sensor.acc_unit` or `sensor.gyro_unit`.",
)
UNIT_CONFLICT = FindingKind(
    "unit_conflict",
    "warning",
    "The settings, the header and the data disagree on a unit",
    "Check which unit the device exports, and correct the setting or the header.",
)
GYRO_UNIT_UNCERTAIN = FindingKind(
    "gyro_unit_uncertain",
    "warning",
    "The gyroscope's unit is uncertain",
    "Set `sensor.gyro_unit` to deg/s or rad/s, or put the unit in the columns' names.",
)
GYRO_UNIT_WRONG = FindingKind(
    "gyro_unit_wrong",
    "error",
    "The gyroscope's values do not fit their stated unit",
    "Check which unit the device exports, and set `sensor.gyro_unit` to it.",
)
AXES_DISAGREE = FindingKind(
    "axes_disagree",
    "warning",
    "The gyroscope's axes do not match the accelerometer's",
    "Check that x, y and z mean the same right-handed axes for both, in the export and in "
    "`sensor.columns`.",
)

NO_TIME_BASE = FindingKind(
    "no_time_base",
    "error",
    "The file has no time stamps and no sampling rate",
    "Give the sampling rate with `sensor.rate_hz` or `--rate-hz`, or export a time column.",
)
TIME_ROUNDED = FindingKind(
    "time_rounded",
    "error",
    "The time stamps have been rounded too much",
    "Send the device's own export: Excel rounds long numbers when it saves. If that export is "
    "lost, give the rate with `sensor.rate_hz` or `--rate-hz`.",
)
TIME_UNREADABLE = FindingKind(
    "time_unreadable",
    "error",
    "The time stamps cannot be read",
    "Export times as numbers or in the ISO 8601 format, or give the rate with `sensor.rate_hz` or "
    "`--rate-hz`.",
)
TIME_REBUILT = FindingKind(
    "time_rebuilt",
    "warning",
    "The time stamps cannot be used, so a constant sampling rate was assumed",
    "Send the device's own export. Its time stamps show whether samples were lost.",
)
TIME_BACKWARDS = FindingKind(
    "time_backwards",
    "error",
    "The time stamps go backwards",
    "Keep only one recording in each file, and keep its rows in the order in which they were "
    "recorded.",
)
COUNTER_IGNORED = FindingKind(
    "counter_ignored",
    "info",
    "The packet counter does not give the time, so the stated rate was used",
    "You do not need to do anything if the stated rate is correct.",
)
CLOCK_REPAIRED = FindingKind(
    "clock_repaired", "info", "The time stamps were put in order", "You do not need to do anything."
)
CLOCKS_APART = FindingKind(
    "clocks_apart",
    "error",
    "The accelerometer and the gyroscope do not cover the same time",
    "Check that both files are of the same trial, and have time stamps from the same clock.",
)
RECORDING_PAUSED = FindingKind(
    "recording_paused",
    "warning",
    "The recording was paused, and its times do not include the pause",
    "Clear the app's data before each trial, and do not pause the recording during the trial.",
)
SENSOR_CUT_SHORT = FindingKind(
    "sensor_cut_short",
    "warning",
    "The accelerometer or the gyroscope starts late or stops early",
    "Check that each file was copied completely. Only the time that both sensors cover is "
    "measured.",
)
RATE_CONFLICT = FindingKind(
    "rate_conflict",
    "warning",
    "The stated rate does not match the file's time stamps",
    "Correct or remove `rate_hz`. It is needed only for files that have no time stamps.",
)
RATE_OFF_NOMINAL = FindingKind(
    "rate_off_nominal",
    "info",
    "The sensor's rate differs slightly from the stated rate",
    "You do not need to do anything. The file's own time stamps were used.",
)
RATE_TOO_LOW = FindingKind(
    "rate_too_low",
    "error",
    "The sampling rate is too low",
    "Record at 100 Hz if the device can. If it already does, its times were read in the wrong "
    "unit: tell the data manager the true rate, for `sensor.rate_hz`.",
)
RATE_LOW = FindingKind(
    "rate_low", "warning", "The sampling rate is low", "Record at 100 Hz if the device can."
)
RECORDING_TOO_LONG = FindingKind(
    "recording_too_long",
    "error",
    "The recording is too long",
    "Export only the test, with a few seconds before and after it.",
)
RECORDING_TOO_SHORT = FindingKind(
    "recording_too_short",
    "error",
    "The recording is too short to hold a test",
    "Record from a few seconds before the test until a few seconds after it.",
)

UNREADABLE_VALUES = FindingKind(
    "unreadable_values",
    "warning",
    "Some values are missing or are not numbers",
    "Those samples count as lost. If the file was edited, send the device's own export.",
)
MOSTLY_UNREADABLE = FindingKind(
    "mostly_unreadable", "error", "Most values are missing or are not numbers", _EXPORT_AGAIN
)
DEAD_AXIS = FindingKind(
    "dead_axis",
    "error",
    "An axis gives no signal",
    "Check the sensor and its export settings, and record the trial again.",
)
_KEEP_IN_RANGE = "Keep the receiver near the sensor, or record to the sensor's own memory."
SHORT_GAPS = FindingKind(
    "short_gaps", "info", "Short gaps were filled by interpolation", _KEEP_IN_RANGE
)
MANY_SAMPLES_LOST = FindingKind(
    "many_samples_lost", "warning", "Many samples are lost", _KEEP_IN_RANGE
)
LONG_GAP = FindingKind("long_gap", "warning", "The recording has a long gap", _KEEP_IN_RANGE)
_WIDEN_RANGE = "Set the sensor to at least ±8 g and ±500 deg/s (±1000 deg/s in a pocket)."
ACC_CLIPPED = FindingKind(
    "acc_clipped", "warning", "The accelerometer reaches the limit of its range", _WIDEN_RANGE
)
GYRO_CLIPPED = FindingKind(
    "gyro_clipped", "warning", "The gyroscope reaches the limit of its range", _WIDEN_RANGE
)
RANGE_CONFLICT = FindingKind(
    "range_conflict",
    "warning",
    "The values exceed the sensor's stated range",
    "Correct `sensor.acc_range_g` or `sensor.gyro_range_dps`.",
)
