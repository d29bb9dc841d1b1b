"""Versions of the code that nobody can forget to raise: digests of its source."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent


@cache
def source_digest(*parts: str) -> str:
    """A digest of these modules and packages of upandgo, the same on every system."""
    digest = hashlib.sha256()
    for part in parts:
        modules = [PACKAGE / part] if part.endswith(".py") else (PACKAGE / part).rglob("*.py")
        for module in sorted(modules, key=Path.as_posix):
            digest.update(module.read_text("utf-8").encode())
    return digest.hexdigest()[:12]


def algorithm_version() -> str:
    """Changes whenever the code between a file's bytes and its features does."""
    return source_digest(
        "measure.py", "readers", "harmonization", "segmentation", "features", "schemas"
    )
