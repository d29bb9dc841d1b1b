"""Release 0.1.0, taken from the repository's history, to time beside today's code."""

import io
import subprocess
import tarfile
from pathlib import Path

RELEASE_COMMIT = "d735370"
ROOT = Path(__file__).parents[1]


def unpack_release(folder: Path) -> Path:
    """Unpack the release's source, and return the folder to import it from."""
    command = ["git", "archive", RELEASE_COMMIT, "src"]
    packed = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
    return folder / "src"
