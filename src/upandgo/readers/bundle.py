"""The files of one recording in memory, with zips and workbooks opened."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from upandgo.readers.archive import gunzip, is_gzip, is_zip, open_zip, unpack
from upandgo.readers.body_sites import WornSensor, labels_at
from upandgo.readers.choosing import choose
from upandgo.readers.files import is_wanted_member
from upandgo.readers.limits import MAX_FILE_BYTES, MAX_MEMBERS, MAX_UNPACKED_BYTES, check_limit
from upandgo.readers.text import decode_text
from upandgo.readers.workbook import is_workbook, workbook_sheets
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE, FILE_LEFT_OUT
from upandgo.schemas.signals import RecordingFiles

_HEAD_BYTES = 32_768
_TOP_CHARACTERS = 4_000
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")


@dataclass(frozen=True, eq=False)
class File:
    """A file, a zip's member, or a workbook's sheet as tab-separated text."""

    name: str
    data: bytes

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @cached_property
    def head(self) -> str:
        """The start of a text file, by which to recognise it; empty for any other file."""
        head = decode_text(self.data[:_HEAD_BYTES])
        return "" if len(_CONTROL_CHARACTERS.findall(head, 0, 2000)) > 8 else head

    @cached_property
    def top(self) -> str:
        """As much of `head` as a preamble and a header take, in lower case."""
        return self.head[:_TOP_CHARACTERS].lower()


@dataclass(frozen=True)
class Bundle:
    """What a reader is given: every file of the recording, and most have just one."""

    name: str
    files: tuple[File, ...]
    placement: str | None = None

    def where(self, wanted: Callable[[File], object]) -> list[File]:
        return [file for file in self.files if wanted(file)]

    def claimed_by(self, recognises: Callable[[File], object]) -> list[File]:
        """Return a format's own files, or all files if only the settings name this format."""
        return self.where(recognises) or list(self.files)

    def left_out(self, read: Collection[str], *, notes_expected: bool = False) -> list[Finding]:
        """Warn of each file that cannot be read, but may be the wanted sensor's."""
        sizes = {PurePosixPath(f.name).suffix: len(f.data) for f in self.files if f.name in read}
        return [
            FILE_LEFT_OUT.found(f"{file.name} holds no sensor that can be read.")
            for file in self.files
            if file.name not in read
            and (size := sizes.get(PurePosixPath(file.name).suffix))
            and (
                not notes_expected
                or not file.data
                or len(file.data) > size / 4
                or labels_at(self.placement, [file.stem])
            )
        ]

    def one(
        self, wanted: Callable[[File], object], sensor: WornSensor, findings: list[Finding]
    ) -> File:
        """Return the file to read, for a format that keeps a whole recording in one."""
        files = self.claimed_by(wanted)
        findings += self.left_out([file.name for file in files])
        if len(files) == 1:
            return files[0]
        return choose({file.name: file for file in files}, sensor, findings, what="files")


def open_bundle(recording: RecordingFiles, placement: str | None = None) -> Bundle:
    check_limit(len(recording.members), MAX_MEMBERS, "files in the folder")
    files: list[File] = []
    try:
        size = sum(path.stat().st_size for path in recording.members.values())
        check_limit(size, MAX_FILE_BYTES, "bytes in the recording")
        unpacked_size = 0
        for name, path in recording.members.items():
            for member in _members(File(name, path.read_bytes())):
                sheets = _sheets(member)
                unpacked_size += sum(len(file.data) for file in sheets)
                check_limit(unpacked_size, MAX_UNPACKED_BYTES, "bytes once unpacked")
                files += sheets
                check_limit(len(files), MAX_MEMBERS, "files once unpacked")
    except (PermissionError, IsADirectoryError, FileNotFoundError) as error:
        message = f"The file cannot be opened: {error.strerror}."
        remedy = "Check that the file is there, and that you may read it."
        raise Rejected(DAMAGED_FILE.found(message, suggestion=remedy)) from error
    return Bundle(recording.name, tuple(files), placement)


def _members(file: File) -> list[File]:
    """Unpack one level of zip or gzip. A zip inside a zip is not opened."""
    if is_gzip(file.data):
        return [File(re.sub(r"(?i)\.gz$", "", file.name), gunzip(file.data))]
    if is_zip(file.data) and not is_workbook(file.data):
        members = unpack(open_zip(file.data), is_wanted_member)
        return [File(name, data) for name, data in sorted(members.items())]
    return [file]


def _sheets(file: File) -> list[File]:
    if not is_workbook(file.data):
        return [file]
    return [
        File(f"{file.name}/{name}.tsv", "".join(map(_as_line, rows)).encode())
        for name, rows in workbook_sheets(file.data).items()
        if rows
    ]


def _as_line(cells: list[str]) -> str:
    return "\t".join(" ".join(cell.split()) for cell in cells) + "\n"
