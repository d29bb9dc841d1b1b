"""The demo's seven fictional sites: whom they recruit, and how their files look."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from upandgo.schemas.signals import RawRecording
from upandgo.simulation import files
from upandgo.simulation.device import Device
from upandgo.simulation.trial import USUAL_PATHS_M

# The ranges and resolutions of the two devices in Albites-Sanabria 2025.
WIDE_RANGE = Device()
NARROW_RANGE = Device(
    acc_range_g=2, gyro_range_dps=250, acc_resolution_g=0.00006, gyro_resolution_dps=0.0076
)
SHORT_L_M = (4.0, 2.0)
MOBILISE_D_TESTS = {"l-test": "Test8", "tug": "Test4"}


@dataclass(frozen=True, kw_only=True)
class Site:
    """A site. With no `layout`, it keeps each visit's trials in one Mobilise-D file."""

    name: str
    recruits: Mapping[str, int]
    id_format: str
    pattern: str
    layout: Callable[[RawRecording], bytes] | None
    device: Device
    # What the files do not say, beyond the device's ranges.
    sensor: Mapping[str, Any] = field(default_factory=dict)
    l_path_m: tuple[float, ...] = SHORT_L_M
    # 1 where the L bends to the left, -1 to the right.
    corner_side: int
    table_suffix: str = "csv"
    measures_sensor_height: bool = True
    counts_falls: bool = False
    has_dual_task: bool = False
    has_low_chair: bool = False
    # With a log, files are numbered in place of the pattern's `*`, and `trial_log` says whose.
    keeps_log: bool = False
    # As in the settings: for each kind of name, what the site writes and what the study calls it.
    aliases: Mapping[str, dict[str, str]] = field(default_factory=dict)

    def path_m(self, test: str) -> tuple[float, ...]:
        return self.l_path_m if test == "l-test" else USUAL_PATHS_M[test]

    def settings(self, test: str) -> dict[str, Any]:
        """The site's entry in `study.yaml`."""
        sensor = {
            "acc_range_g": self.device.acc_range_g,
            "gyro_range_dps": self.device.gyro_range_dps,
            **self.sensor,
        }
        if self.layout is None:
            sensor["select"] = MOBILISE_D_TESTS[test]
        return {
            "source": f"sites/{self.name}",
            "recordings": self.pattern,
            "test": test,
            "path_m": list(self.path_m(test)),
            "sensor": sensor,
        } | ({"aliases": dict(self.aliases)} if self.aliases else {})

    def own_name(self, kind: str, name: str) -> str:
        """Return what the site writes for one of the study's cohorts, visits and the like."""
        return next(
            (own for own, meant in self.aliases.get(kind, {}).items() if meant == name), name
        )


SITES: dict[str, Site] = {
    site.name: site
    for site in (
        Site(
            name="atlantis",
            recruits={"HA": 5, "COPD": 9, "PD": 7},
            id_format="AT{:03}",
            pattern="{participant}/{visit}_{trial}.csv",
            layout=files.plain_csv,
            device=replace(WIDE_RANGE, serial=1),
            corner_side=1,
        ),
        Site(
            name="avalon",
            recruits={"HA": 5, "CHF": 5, "MS": 10},
            id_format="2{:03}",
            pattern="{participant}/{visit}/data.mat",
            layout=None,
            device=replace(WIDE_RANGE, serial=2, acc_unit="g"),
            corner_side=-1,
        ),
        Site(
            name="brigadoon",
            recruits={"HA": 5, "CHF": 5, "PFF": 8},
            id_format="B{:02}",
            pattern="{visit}/{participant}-{trial}_lb.txt",
            layout=files.xsens_text,
            device=replace(
                WIDE_RANGE, serial=3, gyro_unit="rad/s", mount=("up", "left"), lost_share=0.02
            ),
            corner_side=1,
        ),
        Site(
            name="camelot",
            recruits={"MS": 9, "PD": 6, "PFF": 7},
            id_format="CAM{:02}",
            pattern="{participant}/{visit}/trial {trial}.csv",
            layout=files.decimal_comma_csv,
            device=replace(
                WIDE_RANGE,
                serial=4,
                rate_hz=128,
                acc_unit="mg",
                mount=("right", "up"),
                jitter_s=0.001,
                lost_share=0.01,
            ),
            corner_side=-1,
            table_suffix="xlsx",
            measures_sensor_height=False,
        ),
        Site(
            name="eldorado",
            recruits={"HA": 5, "COPD": 8, "PD": 6},
            id_format="{:03}",
            pattern="imu/{visit}/sub-{participant}_run-{trial}.csv",
            layout=files.bare_csv,
            device=replace(
                WIDE_RANGE,
                serial=5,
                rate_hz=200,
                acc_unit="g",
                mount=("down", "left"),
                gyro_bias_dps=2,
            ),
            sensor={"rate_hz": 200},
            corner_side=1,
        ),
        Site(
            name="lilliput",
            recruits={"TFA": 7},
            id_format="L{:02}",
            pattern="{participant}/{visit}-{trial}.tsv",
            layout=files.gyro_first_tsv,
            device=replace(
                NARROW_RANGE, serial=6, acc_unit="g", mount=("left", "up"), jitter_s=0.002
            ),
            l_path_m=USUAL_PATHS_M["l-test"],
            corner_side=-1,
            table_suffix="tsv",
            measures_sensor_height=False,
        ),
        Site(
            name="utopia",
            recruits={"TFA": 6},
            id_format="U{:02}",
            pattern="{visit}/{participant}.{trial}.csv",
            layout=files.numbered_csv,
            device=replace(NARROW_RANGE, serial=7, gyro_unit="rad/s", mount=("right", "down")),
            sensor={"acc_unit": "m/s^2", "gyro_unit": "rad/s", "columns": files.NUMBERED_COLUMNS},
            l_path_m=USUAL_PATHS_M["l-test"],
            corner_side=1,
            measures_sensor_height=False,
        ),
    )
}

# What the demo adds to those sites, to show a real study's design.
_DEMO_DESIGN: dict[str, dict[str, Any]] = {
    "atlantis": {
        "pattern": "{participant}/{visit}_{condition}_{trial}.csv",
        "has_dual_task": True,
        "aliases": {"condition": {"ST": "standard", "DT": "dual_task"}},
    },
    "brigadoon": {
        "aliases": {
            "cohort": {"Control": "HA"},
            "visit": {"V1": "baseline", "V2": "retest", "V3": "month6"},
            "sex": {"V": "F"},
        }
    },
    "camelot": {"pattern": "{participant}/{date}/trial {trial}.csv", "has_low_chair": True},
    "eldorado": {"pattern": "imu/*.csv", "keeps_log": True, "has_dual_task": True},
}
DEMO_SITES = {
    name: replace(site, counts_falls=True, **_DEMO_DESIGN.get(name, {}))
    for name, site in SITES.items()
}

TINY_SITES = (
    replace(SITES["atlantis"], recruits={"HA": 1, "PD": 1}),
    replace(SITES["brigadoon"], recruits={"HA": 1, "PFF": 1}),
    replace(SITES["lilliput"], recruits={"TFA": 2}),
)


def sites_with(people: int) -> list[Site]:
    """The demo's sites, recruiting this many people in all, in the demo's proportions."""
    places = [(site, cohort) for site in SITES.values() for cohort in site.recruits]
    total = sum(site.recruits[cohort] for site, cohort in places)
    recruits: dict[str, dict[str, int]] = {}
    counted = recruited = 0
    for site, cohort in places:
        counted += site.recruits[cohort]
        if count := round(people * counted / total) - recruited:
            recruits.setdefault(site.name, {})[cohort] = count
            recruited += count
    return [replace(SITES[name], recruits=counts) for name, counts in recruits.items()]
