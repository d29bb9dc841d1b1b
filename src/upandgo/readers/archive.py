"""Zip and gzip files, unpacked in memory and within limits. Nothing is written to disk."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator

from upandgo.readers.limits import MAX_MEMBERS, MAX_UNPACKED_BYTES, check_limit
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE

_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)
_PIECE_BYTES = 5_000_000
_DIRECTORY_ENTRY = b"PK\x01\x02"
# Other methods are inflated with no bound on the output of a single step.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ZIP_AGAIN = "Zip the files again, with the usual settings and no password, or send them unzipped."


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_gzip(data: bytes) -> bool:
    return data.startswith(b"\x1f\x8b\x08")


def open_zip(data: bytes) -> zipfile.ZipFile:
    check_limit(data.count(_DIRECTORY_ENTRY), MAX_MEMBERS, "files in the zip")
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _UNPACKING_ERRORS as error:
        raise _damaged(f"The zip cannot be opened; it may be incomplete ({error}).") from error


def unpack(archive: zipfile.ZipFile, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """Return the content of the wanted members, by name."""
    entries = [
        e for e in archive.infolist() if e.filename and not e.is_dir() and wanted(e.filename)
    ]
    check_limit(sum(e.file_size for e in entries), MAX_UNPACKED_BYTES, "bytes once unpacked")
    contents = {}
    for entry in entries:
        if entry.flag_bits & 1 or entry.compress_type not in _METHODS:
            raise _damaged(f"{entry.filename} has a password, or an unusual compression.")
        try:
            with archive.open(entry) as member:
                # Asking for the declared size bounds the memory even if that size is false.
                contents[entry.filename.replace("\\", "/")] = member.read(entry.file_size + 1)
        except _UNPACKING_ERRORS as error:
            raise _damaged(f"{entry.filename} cannot be unpacked ({error}).") from error
    return contents


def gunzip(data: bytes) -> bytes:
    def pieces() -> Iterator[bytes]:
        stream = gzip.GzipFile(fileobj=io.BytesIO(data))
        while piece := stream.read(_PIECE_BYTES):
            yield piece

    try:
        return _join_within_limit(pieces, already=0)
    except _UNPACKING_ERRORS as error:
        raise _damaged(f"The gzip file cannot be unpacked ({error}).") from error


def inflate(data: memoryview, already: int) -> bytes:
    """Return a zlib stream's content, which counts to the limit with what is `already` unpacked."""

    def pieces() -> Iterator[bytes]:
        stream = zlib.decompressobj()
        # Deflating shrinks at most a thousandfold.
        step = _PIECE_BYTES // 1000
        for at in range(0, len(data), step):
            yield stream.decompress(data[at : at + step])

    return _join_within_limit(pieces, already)


def _join_within_limit(pieces: Callable[[], Iterator[bytes]], already: int) -> bytes:
    """Join a stream's pieces. A large stream is measured first, since it declares no size."""
    kept, size = [], 0
    for piece in pieces():
        size += len(piece)
        check_limit(already + size, MAX_UNPACKED_BYTES, "or more bytes once unpacked")
        if size <= _PIECE_BYTES:
            kept.append(piece)
    return b"".join(kept if size <= _PIECE_BYTES else pieces())


def _damaged(message: str) -> Rejected:
    return Rejected(DAMAGED_FILE.found(message, suggestion=_ZIP_AGAIN))
