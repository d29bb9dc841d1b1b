"""The reports folder: files are replaced whole, and only when what they show has changed."""

import hashlib
import json
import os
import re
from collections.abc import Callable
from pathlib import Path

_UNFINISHED = ".unfinished"
_PLAIN_NAME = re.compile(r"\w[\w .+-]{0,99}")


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:32]


def file_stem(name: str) -> str:
    """Return the name if any file system takes it, or else a stand-in that no other name gets."""
    if _PLAIN_NAME.fullmatch(name):
        return name
    return re.sub(r"[^\w-]+", "_", name)[:40] + "~" + digest_of(name)[:12]


class ReportFolder:
    """Writes each file with the digest of its inputs as its last line.

    The digest is renamed into place with the page, so no crash can part the two, as it could a
    page and a separate list. A page that was cut short or deleted has none, and is drawn again.
    """

    def __init__(self, root: Path) -> None:
        self._root = root
        self._wanted: dict[str, str] = {}

    def keep_if_current(self, name: str, digest: str) -> bool:
        """Keep this file at the sweep, and say whether it was drawn from these inputs."""
        self._wanted[name] = digest
        return self._is_current(name, digest)

    def _is_current(self, name: str, digest: str) -> bool:
        stamp = _stamp(name, digest)
        try:
            with (self._root / name).open("rb") as file:
                file.seek(-len(stamp), os.SEEK_END)
                return file.read() == stamp
        except OSError:
            return False

    def read(self, name: str) -> str:
        """Return a file's text, or nothing if it is not there."""
        try:
            return (self._root / name).read_text(encoding="utf-8", errors="replace")
        except OSError:
            return ""

    def write_if_changed(self, name: str, text: str) -> None:
        """Write a file that is its own input."""
        if not self.keep_if_current(name, digest := digest_of(text)):
            self.write(name, digest, text)

    def write(self, name: str, digest: str, text: str) -> None:
        self._wanted[name] = digest
        target = self._root / name
        target.parent.mkdir(parents=True, exist_ok=True)
        unfinished = target.with_name(target.name + _UNFINISHED)
        try:
            unfinished.write_bytes(text.encode(errors="replace") + _stamp(name, digest))
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)

    def write_together(self, name: str, digest: str, write: Callable[[], None]) -> None:
        """Call `write`, unless it was last called for this digest and all its files are whole.

        The file `name` lists those files, with their own digests.
        """
        if self.keep_if_current(name, digest):
            files = json.loads(self.read(name).partition("\n")[0])
            if all(self._is_current(*file) for file in files.items()):
                self._wanted |= files
                return
        others = set(self._wanted)
        write()
        self.write(
            name, digest, json.dumps({n: d for n, d in self._wanted.items() if n not in others})
        )

    def sweep(self, *subfolders: str) -> None:
        """Delete what a killed run left, and all in `subfolders` that this run did not ask for."""
        for path in self._root.glob("*" + _UNFINISHED):
            path.unlink()
        for subfolder in subfolders:
            for path in list((self._root / subfolder).glob("*")):
                if f"{subfolder}/{path.name}" not in self._wanted and path.is_file():
                    path.unlink()


def _stamp(name: str, digest: str) -> bytes:
    return (f"\n<!-- {digest} -->\n" if name.endswith(".html") else f"\n/* {digest} */\n").encode()
