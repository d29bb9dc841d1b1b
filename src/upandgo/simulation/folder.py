"""The folder of a simulated study, written without ever losing a file of the user's."""

from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path

from upandgo.schemas.errors import UsageError
from upandgo.schemas.study import Study

# One line for each file written: its SHA-256, two spaces and its path.
MANIFEST = ".simulated-files"
LEFT_BY_FILE_BROWSERS = {".DS_Store", "Thumbs.db", "desktop.ini"}


class StudyFolder:
    """An empty folder, or one that holds only an earlier simulated study and its output."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._manifest = path / MANIFEST
        self._written: dict[str, str] = {}
        if path.exists() and not path.is_dir():
            raise UsageError(f"{path} is a file. Name a new or empty folder.")
        self._earlier = self._earlier_files()
        path.mkdir(parents=True, exist_ok=True)

    def _earlier_files(self) -> dict[str, str]:
        is_demo = self._manifest.is_file()
        lines = set(self._manifest.read_text(errors="replace").splitlines() if is_demo else ())
        names = {line.partition("  ")[2] for line in lines}
        spared = {self._manifest, self.path / Study.model_fields["output"].default}
        earlier = {}
        for file in _files_under(self.path, spared if is_demo else set()):
            name = file.relative_to(self.path).as_posix()
            if name not in names or file.is_symlink():
                raise UsageError(
                    f"{self.path} holds {name}, which is not part of a simulated study. "
                    "Name a new or empty folder."
                )
            data = file.read_bytes()
            earlier[name] = sha256(data).hexdigest()
            # An empty file is a write that was interrupted.
            if data and f"{earlier[name]}  {name}" not in lines:
                raise UsageError(
                    f"{file} was changed after it was simulated, and would be lost. Run the study "
                    f"as it is with `upandgo run {self.path}`, or name a new or empty folder."
                )
        return earlier

    def put(self, name: str, data: bytes) -> None:
        """Write a file, unless it is there already: the next run then sees nothing new."""
        self._written[name] = digest = sha256(data).hexdigest()
        if self._earlier.get(name) == digest:
            return
        # Noted first, so that an interrupted study is still known as one.
        with self._manifest.open("a", newline="\n") as manifest:
            manifest.write(f"{digest}  {name}\n")
        file = self.path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)

    def put_in(self, subfolder: str, name: str, data: bytes) -> None:
        self.put(f"{subfolder}/{name}", data)

    def finish(self) -> None:
        """Remove what only the earlier study had."""
        for name in self._earlier.keys() - self._written.keys():
            file = self.path / name
            file.unlink()
            for parent in file.parents:
                if any(parent.iterdir()):
                    break
                parent.rmdir()
        lines = (f"{digest}  {name}\n" for name, digest in sorted(self._written.items()))
        self._manifest.write_text("".join(lines), newline="\n")


def _files_under(folder: Path, spared: set[Path]) -> Iterator[Path]:
    for entry in sorted(folder.iterdir()) if folder.is_dir() else ():
        if entry in spared or entry.name in LEFT_BY_FILE_BROWSERS:
            continue
        if entry.is_dir() and not entry.is_symlink():
            yield from _files_under(entry, spared)
        else:
            yield entry
