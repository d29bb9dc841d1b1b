"""Findings about measuring a recording in a run."""

from upandgo.schemas.findings.kind import FindingKind

MEASURING_INTERRUPTED = FindingKind(
    "measuring_interrupted",
    "error",
    "A problem on the computer stopped the measurement",
    "The file does not need to be sent again: the next run tries again. If the problem continues, "
    "the data manager must check the disk, the permissions and the installation.",
)
WINDOW_OUTSIDE_RECORDING = FindingKind(
    "window_outside_recording",
    "error",
    "The times in the trial log are outside the recording",
    "Correct the start and the end in the trial log. Give them in seconds from the start of "
    "the file.",
)
