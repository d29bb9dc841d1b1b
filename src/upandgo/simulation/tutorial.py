"""Three untidy site folders with no settings, for the tutorial."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from upandgo.simulation import files
from upandgo.simulation.device import Device
from upandgo.simulation.faults import lose_samples_in_a_turn
from upandgo.simulation.folder import StudyFolder
from upandgo.simulation.members import RETEST, recruit
from upandgo.simulation.site_writer import SiteWriter
from upandgo.simulation.sites import Site

_NORTH = Site(
    name="north",
    recruits={"HA": 3, "PD": 3},
    id_format="N{:02}",
    pattern="{participant}_{visit}_{condition}_{trial}.csv",
    layout=files.plain_csv,
    device=Device(serial=11),
    corner_side=1,
    has_dual_task=True,
    aliases={
        "visit": {"V1": "baseline", "V2": "month6"},
        "condition": {"ST": "standard", "DT": "dual_task"},
    },
)
SITES = (
    _NORTH,
    replace(
        _NORTH,
        name="south",
        id_format="S{:02}",
        pattern="*.txt",
        layout=files.xsens_text,
        device=Device(serial=12, gyro_unit="rad/s", mount=("up", "left"), lost_share=0.01),
        keeps_log=True,
        aliases={"cohort": {"Control": "HA", "Parkinson": "PD"}},
    ),
    replace(
        _NORTH,
        name="west",
        id_format="W{:02}",
        pattern="{participant}/{date}_{trial}.csv",
        layout=files.decimal_comma_csv,
        device=Device(serial=13, rate_hz=128, acc_unit="g", mount=("right", "up"), jitter_s=0.001),
        has_dual_task=False,
        table_suffix="xlsx",
        aliases={"sex": {"V": "F"}},
    ),
)


def write_tutorial_folders(folder: Path | str, *, seed: int = 0) -> list[Path]:
    """Write three simulated sites' TUGs as coordinators might send them, and return the folders.

    Raises `UsageError` if the folder holds anything but earlier simulated files.
    """
    target = StudyFolder(Path(folder))
    members = recruit(SITES, seed, later_visits=True)
    for site in SITES:
        people = [
            replace(one, severity={v: value for v, value in one.severity.items() if v != RETEST})
            for one in members[site.name]
        ]
        writer = SiteWriter(site, people, "tug", partial(target.put_in, site.name))
        for member in people:
            for visit in member.severity:
                writer.record_visit(member, visit, 2)
        if site is _NORTH:
            lose_samples_in_a_turn(writer)
            writer.put("room plan.pdf", b"%PDF-1.4\n% A simulated file that is no recording\n")
        # A real site does not know the truth.
        del writer.tables["references"], writer.tables["reference_features"]
        writer.put_tables()
    target.finish()
    return [target.path / site.name for site in SITES]
