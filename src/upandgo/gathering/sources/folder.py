"""A folder on this machine, or on a mounted share."""

import os
import stat
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path

from upandgo.gathering.sources.backend import (
    CHUNK_BYTES,
    Backend,
    Folder,
    Listing,
    SiteUnreachable,
    SourceFile,
    partial_path,
)


class FolderBackend(Backend):
    """Uses `os`, since fsspec rounds times to floats and stops at linked folders."""

    def connect(self) -> None:
        if not Path(self.source).is_dir():
            raise SiteUnreachable(
                "There is no such folder. Check source in the settings, and that its drive is "
                "mounted."
            )

    def list_folder(self, folder: Folder) -> Listing:
        here = self._located(folder.path).resolve()
        above: tuple[Path, ...] = folder.cursor or ()
        listing = Listing()
        # A link back up would repeat the source without end, or take in its neighbours.
        if any(ancestor.is_relative_to(here) for ancestor in above):
            return listing
        with os.scandir(here) as entries:
            for entry in entries:
                path = f"{folder.path}/{_as_text(entry.name)}".removeprefix("/")
                try:
                    facts = entry.stat()
                except OSError:
                    if entry.is_symlink() or not os.path.lexists(entry):
                        continue
                    raise
                if stat.S_ISDIR(facts.st_mode):
                    listing.folders.append(Folder(path, (*above, here)))
                elif stat.S_ISREG(facts.st_mode):
                    listing.files.append(_file(path, facts))
        return listing

    def describe(self, path: str) -> SourceFile:
        return _file(path, self._located(path).stat())

    def read(self, path: str) -> Generator[bytes, None, None]:
        with self._located(path).open("rb") as file:
            while chunk := file.read(CHUNK_BYTES):
                yield chunk

    def write(self, path: str, content: bytes) -> None:
        target, partial = Path(self.source, path), Path(self.source, partial_path(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.unlink(missing_ok=True)
        try:
            with partial.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            # Whoever may read the folder may read the file, however private the run's umask is.
            with suppress(OSError):
                partial.chmod(target.parent.stat().st_mode & 0o664)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def remove(self, path: str) -> None:
        Path(self.source, path).unlink()

    def _located(self, path: str) -> Path:
        """The file or folder that a listed path stands for, whatever its names' encoding."""
        here = Path(self.source)
        for name in filter(None, path.split("/")):
            if name.isascii() or os.path.lexists(here / name):
                here /= name
            else:
                here = next((p for p in here.iterdir() if _as_text(p.name) == name), here / name)
        return here


def _as_text(name: str) -> str:
    """A name that is not UTF-8, as old Windows zips leave them, is read as Latin-1."""
    try:
        name.encode()
    except UnicodeEncodeError:
        return os.fsencode(name).decode("latin-1")
    return name


def _file(path: str, facts: os.stat_result) -> SourceFile:
    # Copying can keep size and mtime, but not ctime and inode. Windows lists no inode.
    inode = 0 if os.name == "nt" else facts.st_ino
    fingerprint = f"{facts.st_size}:{facts.st_mtime_ns}:{facts.st_ctime_ns}:{inode}"
    return SourceFile(path, facts.st_size, facts.st_mtime, fingerprint, needs_rehash=not inode)
