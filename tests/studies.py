"""A small study that a test builds and changes file by file."""

import json
import os
import shutil
from functools import cache
from itertools import count

import upandgo
from upandgo.config.study_file import load_study
from upandgo.schemas.output import OutputFolder
from upandgo.simulation.files import plain_csv
from upandgo.simulation.trial import simulate_trial

# Files are dated back, each a second after the last, so that no night waits for them to settle.
_moments = count(1_700_000_000)

GROUP = {"recordings": "{participant}_{trial}.csv", "test": "tug", "path_m": [3]}
# What must not depend on how or when a study was run.
VALUES = {
    "recordings": "recording_id, site, source_path, sha256, participant_id, trial, status",
    "findings": "*",
    "segments": "*",
    "conditions": "*",
    "features": "*",
    "visit_features": "*",
    "agreement": "*",
    "reference_values": "*",
}


@cache
def tug(seed, **options):
    """The bytes of a simulated TUG."""
    return plain_csv(simulate_trial(**{"test": "tug", "seed": seed} | options).recording)


class SmallStudy:
    def __init__(self, folder, sites=("north",)):
        self.folder = folder
        self.output = OutputFolder(folder / "output")
        if not (folder / "study.yaml").exists():
            self.write(
                "../study.yaml",
                json.dumps(
                    {
                        "name": "A simulated study",
                        "simulated": True,
                        "reference_cohort": "HA",
                        "cohorts": {"HA": {"name": "Healthy adults", "scales": ["SPPB"]}},
                        "sites": {site: GROUP | {"source": f"sites/{site}"} for site in sites},
                    }
                ),
            )

    @property
    def settings(self):
        return load_study(self.folder)

    def change_settings(self, *, site=None, **changes):
        settings = json.loads((self.folder / "study.yaml").read_text())
        (settings["sites"][site] if site else settings).update(changes)
        self.write("../study.yaml", json.dumps(settings))

    def path(self, name):
        return (self.folder / "sites" / name).resolve()

    def write(self, name, content):
        path = self.path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        moment = next(_moments)
        os.utime(path, (moment, moment))

    def table(self, name, *lines):
        self.write(f"{name}.csv", "\n".join(lines) + "\n")

    def enrol(self, site, *people):
        rows = (f"{person},HA,170" for person in people)
        self.table(f"{site}/participants", "participant_id,cohort,height_cm", *rows)

    def copy_to(self, folder):
        shutil.copytree(self.folder, folder, ignore=shutil.ignore_patterns("prefect"))
        return SmallStudy(folder)

    def rows(self, sql, *parameters):
        with upandgo.connect(self.folder) as connection:
            return connection.execute(sql, parameters).fetchall()

    def column(self, sql, *parameters):
        return [row[0] for row in self.rows(sql, *parameters)]

    def values(self):
        with upandgo.connect(self.folder) as connection:
            return {
                view: connection.execute(f"SELECT {columns} FROM {view} ORDER BY ALL").fetchall()
                for view, columns in VALUES.items()
            }

    def codes(self, source_path):
        return set(self.column("SELECT code FROM findings WHERE source_path = ?", source_path))

    def status(self, source_path):
        (status,) = self.column("SELECT status FROM recordings WHERE source_path = ?", source_path)
        return status

    def measured_last(self):
        """The files that the last run measured, or saw for the first time."""
        last = "SELECT max(run_id) FROM runs"
        return set(self.column(f"SELECT source_path FROM recordings WHERE run_id = ({last})"))


def two_site_study(folder):
    """N-4711 and N02 at north, with two trials and one; S01 at south."""
    study = SmallStudy(folder, ("north", "south"))
    study.enrol("north", "N-4711", "N02")
    study.enrol("south", "S01")
    for seed, name in enumerate(("north/N-4711_1", "north/N-4711_2", "north/N02_1", "south/S01_1")):
        study.write(f"{name}.csv", tug(seed))
    study.table("north/scores", "participant_id,visit,SPPB", "N-4711,1,11", "N02,1,9")
    truth = simulate_trial(test="tug", seed=0).truth[0].segments
    study.table(
        "north/references",
        "participant_id,trial,phase,start_s,end_s,source",
        *(f"N-4711,1,{s.phase},{s.start_s:.3f},{s.end_s:.3f},simulated" for s in truth),
    )
    return study


def add_two_trials(study):
    study.write("north/N02_2.csv", tug(10))
    study.write("south/S01_2.csv", tug(11))
    return study
