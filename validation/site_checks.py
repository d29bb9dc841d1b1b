"""The checks of a whole site, on real sites with their true settings and with a wrong one."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from upandgo.analyses.site_checks import People, judge_group
from upandgo.dsp.steps import detect_steps
from upandgo.features.site_evidence import trial_evidence
from upandgo.schemas.findings import FindingKind, Rejected
from upandgo.schemas.findings import sites as kinds
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.study import RecordingGroup
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation import guided
from validation.figures import Figure, count
from validation.recordings import Samples

Change = Callable[[Samples], Samples]


@dataclass(frozen=True)
class Site:
    """A real site. The part of a file's name before `separator` is the person."""

    pattern: str
    separator: str
    test: str
    path_m: float
    placement: str = "lower-back"
    rate_hz: float | None = None


SITES = {
    "paris": Site("real-study/sites/paris/*_lb.txt", "-", "walk-turn", 10),
    "castellon": Site("real-study/sites/castellon/*/*_02_sp.csv", "_", "tug", 3, "pocket"),
    "healthy": Site("stroke-study/sites/healthy/*.parquet", "_", "timed-walk", 10, rate_hz=104),
}


def _as_recorded(one: Samples) -> Samples:
    return one


def _at_125_hz(one: Samples) -> Samples:
    return replace(one, time_s=one.time_s * 100 / 125)


def _gyro_low(one: Samples) -> Samples:
    return replace(one, gyro_dps=0.8 * one.gyro_dps)


def _gyro_x_reversed(one: Samples) -> Samples:
    return replace(one, gyro_dps=one.gyro_dps * [-1, 1, 1])


# A site, what is wrong, the change to its files, the settings declared, and the finding expected.
CASES: list[tuple[str, str, Change, dict[str, Any], FindingKind | None]] = [
    *((site, "nothing", _as_recorded, {}, None) for site in SITES),
    ("healthy", "14 m for 10 m", _as_recorded, {"path_m": [14]}, kinds.SITE_PATH_DOUBTFUL),
    ("castellon", "6 m for 3 m", _as_recorded, {"path_m": [6]}, kinds.SITE_PATH_DOUBTFUL),
    (
        "paris",
        "125 Hz for 100 Hz",
        _at_125_hz,
        {"sensor": {"rate_hz": 125}},
        kinds.SITE_RATE_DOUBTFUL,
    ),
    ("paris", "a gyroscope 20% low", _gyro_low, {}, kinds.SITE_GYRO_SCALE_DOUBTFUL),
    ("castellon", "a gyroscope 20% low", _gyro_low, {}, kinds.SITE_GYRO_SCALE_DOUBTFUL),
    ("paris", "one axis reversed", _gyro_x_reversed, {}, kinds.SITE_AXES_DOUBTFUL),
    ("castellon", "one axis reversed", _gyro_x_reversed, {}, kinds.SITE_AXES_DOUBTFUL),
    (
        "paris",
        "pocket for lower back",
        _as_recorded,
        {"placement": "pocket"},
        kinds.SITE_PLACEMENT_DOUBTFUL,
    ),
    (
        "castellon",
        "lower back for pocket",
        _as_recorded,
        {"placement": "lower-back"},
        kinds.SITE_PLACEMENT_DOUBTFUL,
    ),
]


def site_check_figures(data: Path) -> list[Figure]:
    """Count, for each case, whether one trial of each person gives just the expected finding."""

    @cache
    def trials(site: Site) -> list[Samples]:
        paths = sorted(data.glob(site.pattern), reverse=True)
        firsts = {path.name.split(site.separator)[0]: path for path in paths}
        return [Samples.read(path, site.rate_hz) for path in firsts.values()]

    @cache
    def evidence(site: Site, change: Change, placement: str) -> People:
        setup = TrialSetup(protocol=PROTOCOLS[site.test], placement=placement)
        people = defaultdict(list)
        for one in trials(site):
            for name, value in _evidence_of(change(one), setup):
                people[name].append(value)
        return {name: np.array(values) for name, values in people.items()}

    figures = []
    for name, fault, change, settings, expected in CASES:
        site = SITES[name]
        true = {"test": site.test, "path_m": [site.path_m], "placement": site.placement}
        group = RecordingGroup(source=name, recordings="{participant}.csv", **true | settings)
        verdicts = judge_group(group, evidence(site, change, group.placement))
        is_right = [one.finding.code for one in verdicts] == ([expected.code] if expected else [])
        what = f"{fault} gives `{expected.code}`" if expected else "true settings give no finding"
        figures.append(count(name, what, [is_right]))
    return figures


def _evidence_of(one: Samples, setup: TrialSetup) -> Iterator[tuple[str, float]]:
    signal = one.harmonized(setup.placement)
    steps = detect_steps(signal, setup.placement)
    try:
        found = guided.segment(signal, setup, None, steps)[0]
    except Rejected:
        found = None
    yield from trial_evidence(signal, found, setup, steps).items()
