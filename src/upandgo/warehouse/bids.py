"""The measured trials as a BIDS-Motion data set: harmonized signals, with phases as events."""

import csv
import json
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from upandgo import __version__
from upandgo.core.spelling import natural_order
from upandgo.schemas.columns import Row
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.signals import RATE_HZ
from upandgo.schemas.study import STANDARD_CONDITION
from upandgo.warehouse.access import select

Key = TypeVar("Key", bound=Hashable)

BIDS_VERSION = "1.10.0"
MISSING = "n/a"

_AXES = {"x": "v", "y": "ml", "z": "ap"}
# By the column of the signal's Parquet file: name, component, type and unit.
_CHANNELS = {
    f"{sensor}_{axis}_{suffix}": (f"{sensor}_{axis}", component, kind, unit)
    for sensor, suffix, kind, unit in (
        ("acc", "mps2", "ACCEL", "m/s^2"),
        ("gyro", "dps", "GYRO", "deg/s"),
    )
    for component, axis in _AXES.items()
}
_BODY_FRAME = {
    "SpatialAxes": "SRA",
    "RotationRule": "right-hand",
    "Description": "Fixed to the body segment: x is up in upright walking, y right, z forward.",
}
_PARTICIPANT_COLUMNS: dict[str, Row] = {
    "site": {"Description": "The site that recruited the person."},
    "site_participant_id": {"Description": "The person's id at that site."},
    "cohort": {"Description": "The person's cohort."},
    "age": {"Description": "Age.", "Units": "year"},
    "sex": {"Description": "Sex, as the site gave it."},
    "height": {"Description": "Body height.", "Units": "cm"},
    "weight": {"Description": "Body mass.", "Units": "kg"},
}
_EVENT_COLUMNS: dict[str, Row] = {
    "trial_type": {"Description": "The phase of the test."},
    "angle_deg": {"Description": "The angle of a turn, positive to the left.", "Units": "deg"},
    "corrected": {"Description": "Whether a reviewer set the phase's times."},
    "cut_off": {"Description": "Whether the recording starts or ends inside the phase."},
}
_SCAN_COLUMNS: dict[str, Row] = {
    "recording_id": {"Description": "The trial's key in the warehouse."},
    "visit": {"Description": "The visit, as the site names it."},
    "trial": {"Description": "The trial, as the site names it."},
    "test_condition": {"Description": "The condition in which the test was done."},
    "start_in_file_s": {
        "Description": "Where this signal starts in the site's file. The warehouse's times count "
        "from the start of that file, and the events' onsets from the start of this signal.",
        "Units": "s",
    },
    "path_m": {"Description": "The lengths of the path in metres, one way."},
    "status": {"Description": "accepted, or flagged if the trial has a warning."},
    "warnings": {"Description": "The codes of the trial's warnings, separated by spaces."},
}
_TRIALS = """
    SELECT r.*, (
        SELECT string_agg(DISTINCT f.code, ' ' ORDER BY f.code) FROM findings f
        WHERE f.recording_id = r.recording_id AND f.severity = 'warning'
    ) AS warnings
    FROM recordings r WHERE r.status <> 'rejected' AND r.signal_path IS NOT NULL
    ORDER BY r.site, r.participant_id, r.visit"""
_PHASES = """
    SELECT s.recording_id, s.start_s, round(s.end_s - s.start_s, 3) AS duration,
        s.phase AS trial_type, round(s.angle_deg, 1) AS angle_deg, s.corrected, s.cut_off
    FROM segments s JOIN recordings r USING (recording_id, method)
    ORDER BY s.start_s, s.phase_order"""
_PEOPLE = """
    SELECT site, participant_id AS site_participant_id, cohort, age_years AS age, sex,
        height_cm AS height, weight_kg AS weight
    FROM participants ORDER BY site, participant_id"""


def export_bids(connection: Connection, output: Path, target: Path) -> None:
    """Write every accepted or flagged trial of the output folder into the empty folder `target`."""
    trials = select(connection, _TRIALS)
    if not trials:
        raise UpandgoError("No trial has been measured, so there is nothing to export as BIDS.")
    people = {(row["site"], row["site_participant_id"]): row for row in select(connection, _PEOPLE)}
    measured = dict.fromkeys((trial["site"], trial["participant_id"]) for trial in trials)
    subjects = _labels({person: "".join(person) for person in people | measured})
    sessions = _labels({trial["visit"]: trial["visit"] for trial in trials})
    task_names = _task_names(trials)
    tasks = _labels(task_names)
    phases: dict[str, list[Row]] = defaultdict(list)
    for phase in select(connection, _PHASES):
        phases[phase["recording_id"]].append(phase)

    scans: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for series in _series(trials):
        for run, trial in zip(_runs(series), series, strict=True):
            subject = f"sub-{subjects[trial['site'], trial['participant_id']]}"
            session = f"ses-{sessions[trial['visit']]}"
            task = trial["test"], trial["test_condition"]
            stem = (
                f"{subject}_{session}_task-{tasks[task]}"
                f"_tracksys-{_label(trial['placement'])}_run-{run}"
            )
            folder = target / subject / session / "motion"
            start_s = _write_trial(folder, stem, task_names[task], trial, output)
            events = [
                phase | {"onset": round(phase["start_s"] - start_s, 3)}
                for phase in phases[trial["recording_id"]]
            ]
            _write_table(
                folder / f"{stem}_events.tsv", ["onset", "duration", *_EVENT_COLUMNS], events
            )
            _write_json(folder / f"{stem}_events.json", _EVENT_COLUMNS)
            scan = {"filename": f"motion/{stem}_motion.tsv", "start_in_file_s": start_s}
            scans[subject, session].append(trial | scan)
    for (subject, session), rows in scans.items():
        path = target / subject / session / f"{subject}_{session}_scans.tsv"
        _write_table(path, ["filename", *_SCAN_COLUMNS], rows)
    _write_json(target / "scans.json", _SCAN_COLUMNS)
    _write_table(
        target / "participants.tsv",
        ["participant_id", *_PARTICIPANT_COLUMNS],
        [people.get(one, {}) | {"participant_id": f"sub-{subjects[one]}"} for one in measured],
    )
    _write_json(target / "participants.json", _PARTICIPANT_COLUMNS)
    _describe(target, select(connection, "SELECT * FROM study")[0])


def _series(trials: Iterable[Row]) -> Iterable[list[Row]]:
    """Group the trials whose keys differ only in the trial: they are the runs of one task."""
    series: dict[TrialKey, list[Row]] = defaultdict(list)
    for trial in sorted(trials, key=lambda trial: natural_order(trial["trial"])):
        series[TrialKey.of(trial)._replace(trial="")].append(trial)
    return [series[key] for key in sorted(series)]


def _task_names(trials: Sequence[Row]) -> dict[tuple[str, str], str]:
    """Name a task for each test and condition, because BIDS has no entity for conditions."""
    tasks = sorted({(trial["test"], trial["test_condition"]) for trial in trials})
    return {
        (test, condition): test if condition == STANDARD_CONDITION else f"{test} {condition}"
        for test, condition in tasks
    }


def _label(text: str) -> str:
    return re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", text)) or "x"


def _labels(names: Mapping[Key, str]) -> dict[Key, str]:
    """Make labels of letters and digits, of which no two differ only in case, as BIDS demands."""
    labels = {key: _label(name) for key, name in names.items()}
    uses = Counter(label.lower() for label in labels.values())
    for key, label in labels.items():
        if uses[label.lower()] > 1:
            free = (f"{label}x{n}" for n in range(1, len(labels) + 2))
            labels[key] = next(one for one in free if not uses[one.lower()])
            uses[labels[key].lower()] = 1
    return labels


def _runs(series: Sequence[Row]) -> Sequence[int]:
    """Number the runs, with the trials' own numbers if they all have one."""
    numbers = [int(trial["trial"]) for trial in series if re.fullmatch("[0-9]+", trial["trial"])]
    return numbers if len(set(numbers)) == len(series) else range(1, len(series) + 1)


def _write_trial(folder: Path, stem: str, task_name: str, trial: Row, output: Path) -> float:
    """Write a trial's signal and its descriptions. Return the time at which the signal starts."""
    import pyarrow.parquet as pq

    signal_path = output / trial["signal_path"]
    if not signal_path.is_file():
        raise UpandgoError(
            f"The signal of {trial['site']}'s {trial['source_path']} is missing from the output "
            "folder. Export from the folder that the run wrote, or run the study again."
        )
    signal = pq.ParquetFile(signal_path).read([*_CHANNELS, "in_gap", "time_s"])
    values = np.column_stack([signal[name].to_numpy() for name in _CHANNELS])
    # What fills a long gap was never measured.
    values[signal["in_gap"].to_numpy()] = np.nan
    text = (
        ("\t".join(["%.7g"] * len(_CHANNELS)) + "\n") * len(values) % tuple(values.ravel().tolist())
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{stem}_motion.tsv").write_bytes(text.replace("nan", MISSING).encode())

    place = trial["placement"]
    header = ["name", "component", "type", "tracked_point", "units", "placement", "reference_frame"]
    channels = (
        dict(zip(header, (name, component, kind, place, unit, place, "body"), strict=True))
        for name, component, kind, unit in _CHANNELS.values()
    )
    _write_table(folder / f"{stem}_channels.tsv", header, channels)
    _write_json(
        folder / f"{stem}_channels.json", {"reference_frame": {"Levels": {"body": _BODY_FRAME}}}
    )
    _write_json(
        folder / f"{stem}_motion.json",
        {
            "TaskName": task_name,
            "TaskDescription": PROTOCOLS[trial["test"]].label,
            "TrackingSystemName": trial["device"],
            "SamplingFrequency": RATE_HZ,
            "SamplingFrequencyEffective": RATE_HZ,
            "RecordingDuration": (len(values) - 1) / RATE_HZ,
            "MissingValues": MISSING,
            "TrackedPointsCount": 1,
            "MotionChannelCount": len(_CHANNELS),
            "ACCELChannelCount": len(_AXES),
            "GYROChannelCount": len(_AXES),
        },
    )
    return round(float(signal["time_s"][0].as_py()), 3)


def _describe(target: Path, study: Row) -> None:
    name = study["name"] + " (simulated)" * study["simulated"]
    what = (
        f"Signals are resampled to {RATE_HZ:g} Hz and turned to the body's axes, with the "
        f"gyroscope's bias removed and gravity kept. Phases are those of the {study['method']} "
        "method, with any corrections."
    )
    _write_json(
        target / "dataset_description.json",
        {
            "Name": name,
            "BIDSVersion": BIDS_VERSION,
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "upandgo", "Version": __version__, "Description": what}],
        },
    )
    (target / "README").write_text(
        f"{name}\n\n{what}\n\nSamples in a long gap are {MISSING}. Rejected trials are left out. "
        "Each session's scans.tsv gives its trials' warnings and their keys in the warehouse.\n",
        "utf-8",
    )


def _write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    def cell(value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        text = f"{value:g}" if isinstance(value, float) and value.is_integer() else str(value)
        return MISSING if value is None else " ".join(text.split()) or MISSING

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerows([columns, *([cell(row.get(name)) for name in columns] for row in rows)])


def _write_json(path: Path, content: Mapping[str, Any]) -> None:
    path.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", "utf-8")
