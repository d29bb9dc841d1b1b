"""A whole simulated study on disk, shaped like that of Albites-Sanabria 2025."""

from collections.abc import Sequence
from functools import partial
from io import BytesIO
from math import ceil, inf
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from upandgo.schemas.errors import UsageError
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.simulation.faults import PlantedFault, plant_faults
from upandgo.simulation.folder import StudyFolder
from upandgo.simulation.members import (
    BASELINE,
    CONDITIONS,
    NOISE_SCALE,
    RETEST,
    SCORES,
    VISITS,
    recruit,
)
from upandgo.simulation.person import COHORTS
from upandgo.simulation.site_writer import SiteWriter
from upandgo.simulation.sites import DEMO_SITES, MOBILISE_D_TESTS, TINY_SITES, Site, sites_with

__all__ = ["PlantedFault", "write_study"]

TRIALS_PER_VISIT = 2
PRIMARY_FEATURES = ("total_duration", "t2_duration", "stw_duration")
# A published method for each test that needs no model, and no slow import.
COMPARED_METHODS = {"l-test": "threshold", "tug": "adaptive"}


def write_study(
    folder: Path | str,
    *,
    seed: int = 0,
    test: str = "l-test",
    tiny: bool = False,
    recordings: int | None = None,
    faults: bool | None = None,
) -> list[PlantedFault]:
    """Write a simulated study, and return the faults planted in it. A seed fixes every byte.

    By default it is the demo: 113 people at seven sites, with later visits for some. `test` is
    `l-test` or `tug`. `tiny` gives six people at three sites. `recordings` gives just that many
    trials, each of its own movement, at the demo's sites. Those two are plain studies: they have
    one visit and one condition, and no faults or correction unless `faults` says so.

    Raises `UsageError` if the folder holds anything but an earlier simulated study.
    """
    if test not in MOBILISE_D_TESTS:
        raise UsageError(f"A simulated study is of {' or '.join(MOBILISE_D_TESTS)}, not {test!r}.")
    if recordings is not None and (tiny or recordings < 1):
        raise UsageError("Ask for a tiny study or for a positive number of recordings, not both.")
    is_demo = not tiny and recordings is None
    sites: Sequence[Site] = TINY_SITES if tiny else list(DEMO_SITES.values())
    if recordings is not None:
        sites = sites_with(ceil(recordings / TRIALS_PER_VISIT))
    try:
        target = StudyFolder(Path(folder))
        target.put("study.yaml", _study_file(sites, test, seed, is_demo=is_demo))
        members = recruit(sites, seed, later_visits=is_demo)
        planted, trials_left = [], recordings or inf
        for site in sites:
            writer = SiteWriter(
                site, members[site.name], test, partial(target.put_in, f"sites/{site.name}")
            )
            for member in writer.members:
                for visit in member.severity:
                    writer.record_visit(member, visit, int(min(TRIALS_PER_VISIT, trials_left)))
                    trials_left -= TRIALS_PER_VISIT
            if is_demo if faults is None else faults:
                planted += plant_faults(writer)
                if site is sites[0]:
                    writer.correct_last_phase()
            writer.put_tables()
        target.finish()
    except OSError as error:
        raise UsageError(
            f"The study cannot be written in {folder}: {error.strerror}. Name another folder."
        ) from error
    return planted


def _study_file(sites: Sequence[Site], test: str, seed: int, *, is_demo: bool) -> bytes:
    recruited = {"HA"}.union(*(site.recruits for site in sites))
    settings: dict[str, Any] = {
        "name": f"A simulated {PROTOCOLS[test].label} study",
        "simulated": True,
        "reference_cohort": "HA",
        "visits": list(VISITS),
        "cohorts": {
            code: {
                "name": cohort.name,
                "gait": cohort.gait,
                "scales": [model.scale for model in SCORES[code]],
            }
            for code, cohort in COHORTS.items()
            if code in recruited
        },
        "scales": {code: scale.model_dump() for code, scale in NOISE_SCALE.items()},
        "sites": {site.name: site.settings(test) for site in sites},
    }
    if is_demo:
        settings["compare_methods"] = [COMPARED_METHODS[test]]
        settings["baseline_visit"] = BASELINE
        settings["conditions"] = list(CONDITIONS)
        settings["variables"] = {"falls": {"name": "Falls in the last year", "type": "number"}}
        settings["statistics"] = {
            "retest_visits": [BASELINE, RETEST],
            "primary_features": list(PRIMARY_FEATURES),
        }
    yaml, file = YAML(), BytesIO()
    yaml.default_flow_style, yaml.width = None, 120
    file.write(f"# Simulated with seed {seed}. No person or site in this study is real.\n".encode())
    yaml.dump(settings, file)
    return file.getvalue()
