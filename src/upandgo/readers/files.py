"""Which local files make up a recording, and which are left alone."""

import re
from itertools import islice
from pathlib import Path, PurePosixPath

from upandgo.readers.limits import MAX_MEMBERS
from upandgo.schemas.signals import RecordingFiles

BIDS_SAMPLES = "motion.tsv"
BIDS_SIDECARS = ("channels.tsv", "motion.json")

_CLUTTER = {"thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "$recycle.bin", "icon\r"}
_SUFFIXES = {
    "",
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".json",
    ".jsonl",
    ".xlsx",
    ".xls",
    ".parquet",
    ".pq",
}
_SUFFIXES |= {".cwa", ".h5", ".hdf5", ".mat", ".zip", ".gz"}
# What phone apps record beside the motion sensors. Much of it would identify the person.
_OTHER_SENSORS = re.compile(
    r"(?<![a-z])(location|gps|microphone|audio|camera|bluetooth|wi-?fi|network|annotation|tags"
    r"|heart ?rate|magnet|compass|baromet|pressure|light|brightness|proximity|battery|pedometer"
    r"|orientation|headphone|watch|wrist ?motion|activity|infoforalgo)"
)
_MOTION_SENSORS = re.compile(r"acc|gyr|imu|inertial|motion\.")


def _parts(name: str) -> tuple[str, ...]:
    return PurePosixPath(name.replace("\\", "/").lower()).parts


def is_clutter(name: str) -> bool:
    """Tell whether a file is one that an operating system or an editor leaves behind."""
    return any(
        part in _CLUTTER or (part.startswith((".", "~$")) and part != "..") for part in _parts(name)
    )


def is_wanted_member(name: str) -> bool:
    """Tell whether a reader may use this file of a recording's folder or zip."""
    if is_clutter(name) or not _parts(name):
        return False
    file = PurePosixPath(_parts(name)[-1])
    if file.suffix not in _SUFFIXES:
        return False
    # The sensor's name starts the file's, or follows a MetaWear board's.
    sensor = re.sub(r".*_metawear_", "", file.name)
    if sensor != file.name:
        return bool(_MOTION_SENSORS.search(sensor))
    return not _OTHER_SENSORS.match(sensor)


def describes(sidecar: str, samples: str, suffix: str) -> bool:
    """Tell whether a BIDS sidecar applies to a file, whose name must have all of its entities."""
    *entities, ending = _parts(sidecar)[-1].split("_")
    return ending == suffix and set(entities) <= set(_parts(samples)[-1].split("_"))


def _bids_sidecars(path: Path) -> dict[str, Path]:
    if not path.name.lower().endswith(f"_{BIDS_SAMPLES}"):
        return {}
    folders = list(path.resolve().parents)[:4]
    # They may be inherited from any folder up to the data set's own.
    root = next(
        (n for n, one in enumerate(folders) if (one / "dataset_description.json").exists()), 0
    )
    return {
        file.name: file
        for folder in folders[root::-1]
        for suffix in BIDS_SIDECARS
        for file in folder.glob(f"*{suffix}")
        if describes(file.name, path.name, suffix)
    }


def local_recording(path: Path) -> RecordingFiles:
    """Treat a file, a zip or a folder as one recording."""
    if not path.is_dir():
        return RecordingFiles(path.name, _bids_sidecars(path) | {path.name: path})
    names = ((file.relative_to(path).as_posix(), file) for file in path.rglob("*"))
    wanted = ((name, file) for name, file in names if is_wanted_member(name) and file.is_file())
    # One more than the limit is enough for the reader to refuse the folder.
    return RecordingFiles(path.resolve().name, dict(sorted(islice(wanted, MAX_MEMBERS + 1))))
