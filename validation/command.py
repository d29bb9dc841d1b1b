"""Measure everything, then write the page and the record, unless a figure got worse."""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from upandgo.core.usage_reporting import switch_off_usage_reporting
from validation import calibration, device_effects, mobgap_walks, published, studies
from validation.figures import RECORD, Record
from validation.gaps import gap_figures
from validation.invariance import invariance_figures
from validation.page import PAGE, render
from validation.patients import patient_figures
from validation.published_hard_cases import published_hard_case_figures
from validation.ratchet import record_unless_worse
from validation.simulated import hard_case_figures
from validation.site_checks import site_check_figures
from validation.steps import step_figures
from validation.transfers import transfer_figures
from validation.wrong_tests import wrong_test_figures

STUDIES = {"real": "real-study", "constructed": "constructed-l-tests"}
FOLDERS = (*STUDIES.values(), "stroke-study", "patient-walks", "lower-back-tugs", "waist-transfers")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--accept-worse", action="store_true", help="record worse figures too")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the studies' outputs here")
    options = parser.parse_args()
    data = Path(os.environ.get("UPANDGO_VALIDATION_DATA", "")).resolve()
    if not all((data / name).is_dir() for name in FOLDERS):
        folders = ", ".join(FOLDERS)
        parser.error(f"Set UPANDGO_VALIDATION_DATA to the folder that holds {folders}.")

    switch_off_usage_reporting()
    # The jobs run side by side; threads within each would only compete.
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(threads, "1")
    with TemporaryDirectory() as scratch:
        record, page = _measure(data, (options.keep or Path(scratch)).resolve())
    return record_unless_worse(record, page, RECORD, PAGE, accept_worse=options.accept_worse)


def _measure(data: Path, folder: Path) -> tuple[Record, str]:
    print("Measuring real, constructed and simulated data. This takes minutes.", file=sys.stderr)
    outputs = {kind: folder / kind for kind in STUDIES} | {"simulated": folder / "demo" / "output"}
    with ProcessPoolExecutor(mp_context=get_context("spawn"), max_workers=2) as pool:
        # The longest jobs go first.
        methods = pool.submit(published.measure, data)
        runs = [pool.submit(_upandgo, "demo", folder / "demo")] + [
            pool.submit(_upandgo, "run", data / name, "--output", outputs[kind])
            for kind, name in STUDIES.items()
        ]
        texts = {
            "mobgap": pool.submit(mobgap_walks.section, data),
            "device_effects": pool.submit(device_effects.section, data),
            "calibration": pool.submit(calibration.section, data),
        }
        loose = {
            "published_hard_cases": pool.submit(published_hard_case_figures),
            "patients": pool.submit(patient_figures, data),
            "steps": pool.submit(step_figures, data),
            "transfers": pool.submit(transfer_figures, data),
            "site_checks": pool.submit(site_check_figures, data),
            "hard_cases": pool.submit(hard_case_figures),
            "wrong_tests": pool.submit(wrong_test_figures, data),
            "invariance": pool.submit(invariance_figures, data),
            "gaps": pool.submit(gap_figures, data),
        }
        for run in runs:
            run.result()
        record = {
            "real": studies.real_figures(outputs["real"]),
            "constructed": studies.constructed_figures(outputs["constructed"]),
            "cohorts": studies.cohort_figures(outputs["simulated"]),
        } | {part: job.result() for part, job in loose.items()}
        record["published"], comparison = methods.result()
        sections = {name: job.result() for name, job in texts.items()} | {"methods": comparison}
    return record, render(record, outputs, sections)


def _upandgo(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "upandgo", *map(str, arguments), "--workers", "1"]
    ended = subprocess.run(command, capture_output=True, text=True)
    if ended.returncode:
        raise SystemExit(f"{ended.stderr}\n`{' '.join(command[2:])}` failed. Nothing was written.")
    print(f"Ran {arguments[1]}", file=sys.stderr)
