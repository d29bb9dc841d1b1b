"""`make bench-large`: whole runs on a very large study, made from replicated measurements."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import upandgo
from benchmarks.commands import timed_run
from benchmarks.page import Target, write_page
from benchmarks.scale import size_mb
from upandgo.config.study_file import load_study
from upandgo.gathering.dry_run import dry_run
from upandgo.gathering.job_results import JobResult, StoredTrial, result_path, write_signal
from upandgo.schemas.output import OutputFolder
from upandgo.simulation.files import plain_csv
from upandgo.simulation.trial import simulate_trial

SITES = 50
COHORTS = ("HA", "PD", "MS")
TEMPLATES_PER_COHORT = 20
VARIATION = 0.03
NEW_FILES = 10
# Files are dated back, so that no run waits to see whether they are still being written.
WRITTEN_AT = 1_700_000_000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.large", description=__doc__)
    parser.add_argument("--trials", type=int, default=100_000)
    trials = parser.parse_args().trials
    with TemporaryDirectory(prefix="upandgo-bench-") as name:
        folder = Path(name)
        print("Writing the study", file=sys.stderr)
        _write_sites(folder, people_per_site=trials // SITES // 2)
        # In a process of its own, which gives its memory back.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_replicate_measurements, folder).result()
        print("Running it", file=sys.stderr)
        first = timed_run("run", folder)
        print(first, file=sys.stderr)
        for seed in range(NEW_FILES):
            _put(folder / f"sites/site-{seed}/HA0_3.csv", _tug("HA", 1000 + seed))
        later = timed_run("run", folder)
        with upandgo.connect(folder) as warehouse:
            measured = warehouse.sql("SELECT count(*) FROM features_wide").fetchall()
        assert measured == [(trials + NEW_FILES,)], measured
        output = OutputFolder(folder / "output")
        sizes = {
            "warehouse_mb": output.warehouse.stat().st_size / 1e6,
            "pages_mb": size_mb(output.reports),
        }
    targets = [
        Target("First run: peak memory", first.peak_mb, "MB", 4000),
        Target("Ten new files: peak memory", later.peak_mb, "MB", 4000),
        Target("Ten new files: time", later.total_s, "s", 300),
    ]
    counts = {"trials": trials, "sites": SITES, "templates": len(COHORTS) * TEMPLATES_PER_COHORT}
    write_page("performance-large.md", targets, first=first, later=later, **counts, **sizes)


def _write_sites(folder: Path, people_per_site: int) -> None:
    random = np.random.default_rng(0)
    group = {"recordings": "{participant}_{trial}.csv", "test": "tug", "path_m": [3]}
    sites = [f"site-{number}" for number in range(SITES)]
    settings = {
        "name": "A very large simulated study",
        "simulated": True,
        "reference_cohort": COHORTS[0],
        "cohorts": {cohort: {"name": cohort, "scales": ["SPPB"]} for cohort in COHORTS},
        "sites": {site: group | {"source": f"sites/{site}"} for site in sites},
    }
    _put(folder / "study.yaml", json.dumps(settings).encode())
    for site in sites:
        people = ["participant_id,cohort,age_years,sex,height_cm"]
        scores = ["participant_id,SPPB"]
        for number in range(people_per_site):
            cohort = COHORTS[number % len(COHORTS)]
            person = f"{cohort}{number}"
            people.append(f"{person},{cohort},{random.integers(40, 85)},{'FM'[number % 2]},170")
            scores.append(f"{person},{random.integers(4, 13)}")
            for trial in (1, 2):
                name = f"sites/{site}/{person}_{trial}.csv"
                _put(folder / name, name.encode())
        for table, lines in (("participants", people), ("scores", scores)):
            _put(folder / f"sites/{site}/{table}.csv", "\n".join([*lines, ""]).encode())


def _replicate_measurements(folder: Path) -> None:
    """Leave a result for each placeholder, as a run does that is stopped before it publishes."""
    study = load_study(folder)
    output = OutputFolder(study.output)
    output.measured.mkdir(parents=True)
    templates = {cohort: _templates(cohort, folder, output) for cohort in COHORTS}
    random = np.random.default_rng(0)
    with dry_run(study, study.sites, {}) as (plan, _):
        for job in plan.jobs.values():
            person = job.participant_id
            template = templates[person[:2]][int(person[2:]) % TEMPLATES_PER_COHORT]
            factors = random.normal(1, VARIATION, len(template.features)).tolist()
            features = {
                name: value and value * factor
                for (name, value), factor in zip(template.features.items(), factors, strict=True)
            }
            result = JobResult(
                settings=job.plan.model_dump_json(),
                algorithm_version=job.algorithm_version,
                try_again=False,
                trained_on_participant=[],
                trials=[replace(template, trial=job.plan.trial, features=features)],
            )
            result_path(output, job.key).write_text(result.model_dump_json(), "utf-8")


def _templates(cohort: str, folder: Path, output: OutputFolder) -> Sequence[StoredTrial]:
    templates = []
    for seed in range(TEMPLATES_PER_COHORT):
        _put(folder / "template.csv", _tug(cohort, seed))
        (trial,) = upandgo.analyze(folder / "template.csv", "tug", path_m=3, height_cm=170)
        signal_path = f"signals/{cohort}-{seed}.parquet"
        write_signal(trial.signal, 0, output.root / signal_path, folder)
        templates.append(StoredTrial.of(trial, signal_path))
    return templates


def _tug(cohort: str, seed: int) -> bytes:
    return plain_csv(simulate_trial(test="tug", cohort=cohort, seed=seed).recording)


def _put(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    os.utime(path, (WRITTEN_AT, WRITTEN_AT))


if __name__ == "__main__":
    main()
