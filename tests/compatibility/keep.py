"""Keep the current format version for later releases: `python -m tests.compatibility.keep`."""

import inspect
import json
import os
import shutil
import subprocess
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import upandgo
from docs.generate import SETTINGS, commands, view_columns
from tests.studies import SmallStudy, tug, two_site_study
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import CATALOGUE
from upandgo.segmentation.methods import METHODS
from upandgo.warehouse.format import FORMAT_VERSION

FORMATS = Path(__file__).with_name("formats")


def interface():
    """Each name that a user's program may rely on, as a line."""
    names = [f"view {view}.{column} {kind}" for view, _, column, kind, *_ in view_columns()]
    for name, command in commands().items():
        names += [f"command {name} {flag}" for option in command.params for flag in option.opts]
    for model in SETTINGS.values():
        names += [f"setting {model.__name__}.{key}" for key in model.model_fields]
    for name in upandgo.__all__:
        public = getattr(upandgo, name)
        parts = [field.name for field in fields(public)] if is_dataclass(public) else []
        parts += inspect.signature(public).parameters if inspect.isfunction(public) else ()
        names += [f"python {name}", *(f"python {name}.{part}" for part in parts)]
    for kind, declared in (("feature", FEATURES), ("finding", CATALOGUE), ("method", METHODS)):
        names += [f"{kind} {name}" for name in declared]
    return sorted(names)


def _simulated_study(folder):
    """A study with a past: a withdrawal, a freeze, and a file that only the archive still has."""
    study = two_site_study(folder)
    study.enrol("south", "S01", "S02")
    study.write("south/S02_1.csv", tug(5))
    _upandgo("run", ".", cwd=folder)
    study.path("north/N02_1.csv").unlink()
    _upandgo("withdraw", ".", "--site", "south", "--participant", "S02", "--yes", cwd=folder)
    _upandgo("run", ".", cwd=folder)
    _upandgo("freeze", ".", "first", cwd=folder)
    shutil.rmtree(study.output.work)


def _upandgo(*arguments, cwd):
    subprocess.run([sys.executable, "-m", "upandgo", *arguments], cwd=cwd, check=True)


def main():
    target = FORMATS / str(FORMAT_VERSION)
    if target.exists():
        sys.exit(f"{target} exists. A released format version is never made again.")
    # Under /tmp, since the warehouse records its study's path.
    with TemporaryDirectory(prefix="simulated-", dir="/tmp" if os.name == "posix" else None) as at:
        _simulated_study(Path(at, "study"))
        counts = {view: len(rows) for view, rows in SmallStudy(Path(at, "study")).values().items()}
        target.mkdir(parents=True)
        shutil.make_archive(target / "simulated-study", "xztar", at, owner="root", group="root")
    (target / "row-counts.json").write_text(json.dumps(counts, indent=1) + "\n")
    (target / "interface.txt").write_text("\n".join(interface()) + "\n")


if __name__ == "__main__":
    main()
