"""The targets on real, constructed and simulated studies, read from their warehouses."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import upandgo
from upandgo.schemas.findings.reading import DAMAGED_FILE
from upandgo.simulation.faults import EXTRA_TRIAL
from upandgo.simulation.person import COHORTS
from validation.figures import Figure, count

TRANSFERS, TURNS = "kind = 'transfer'", "kind = 'turn'"
EVENTS = "kind IN ('transfer', 'turn')"
WHOLE_WALK, WHOLE_TEST = "phase = 'whole_walk'", "phase = 'whole_test'"
CORNERS = "phase IN ('corner_out', 'corner_back')"
OWN_METHOD = "method = (SELECT method FROM study)"
# A trial that was wrongly split in two loses its reference, and so is no success.
MEASURED = "status <> 'rejected' AND recording_id IN (SELECT recording_id FROM agreement_trials)"
# With more packets lost than this, a cadence may be withheld.
FEW_LOST = 0.05


@dataclass(frozen=True)
class Trials:
    """Some trials of a warehouse, chosen by a condition on `recordings`."""

    output: Path
    data: str
    condition: str

    def _column(self, sql: str) -> list[Any]:
        with upandgo.connect(self.output) as connection:
            return [value for (value,) in connection.execute(sql).fetchall()]

    def _own(self, view: str, where: str = "true") -> str:
        chosen = f"SELECT recording_id FROM recordings WHERE {self.condition}"
        if view == "agreement_trials":
            where += f" AND {OWN_METHOD}"
        return f"(SELECT * FROM {view} WHERE recording_id IN ({chosen}) AND {where})"

    def _mean(self, name: str, values: str, unit: str, target: float | None) -> Figure:
        """Summed in order, so that it repeats to the last digit."""
        [mean] = self._column(f"SELECT avg(x ORDER BY x) FROM (SELECT {values}) t(x)")
        return Figure(self.data, name, mean, unit, target)

    def passing(
        self, name: str, test: str, where: str = "true", target: int | None = None
    ) -> Figure:
        passed = self._column(f"SELECT {test} FROM {self._own('recordings', where)} r")
        return count(self.data, name, passed, target)

    def measured(self, target: int | None = None) -> Figure:
        return self.passing("every phase found", MEASURED, target=target)

    def given(self, name: str, *features: str, where: str = "true") -> Figure:
        known = f"""SELECT count(value) FROM features f
            WHERE f.recording_id = r.recording_id AND feature IN {features}"""
        return self.passing(name, f"({known}) = {len(features)}", where)

    def boundaries(self, name: str, phases: str, target: float | None = None) -> Figure:
        errors = "unnest([abs(start_error_s), abs(end_error_s)])"
        return self._mean(
            name, f"{errors} FROM {self._own('agreement_trials', phases)}", "s", target
        )

    def error(self, name: str, error: str, phases: str, target: float) -> Figure:
        return self._mean(
            name, f"abs({error}) FROM {self._own('agreement_trials', phases)}", "s", target
        )

    def jaccard(self, name: str, phases: str, target: float) -> Figure:
        values = f"100 * jaccard FROM {self._own('agreement_trials', phases)}"
        return self._mean(name, values, "% overlap", target)

    def feature(self, name: str, unit: str, target: float | None, *features: str) -> Figure:
        pairs = self._own("feature_agreement_trials", f"feature IN {features}")
        return self._mean(name, f"abs(difference) FROM {pairs}", unit, target)


def real_figures(output: Path) -> list[Figure]:
    castellon, paris, mobilise_d, kiel = (
        Trials(output, site, f"site = '{site}'")
        for site in ("castellon", "paris", "mobilise-d", "kiel")
    )
    return [
        castellon.measured(144),
        castellon.boundaries("starts and ends of transfers and turns", EVENTS, 0.115),
        castellon.boundaries("starts and ends of the turns alone", TURNS, 0.115),
        castellon.error("total time", "duration_error_s", WHOLE_TEST, 0.25),
        replace(castellon.given("total time given", "total_duration"), target=None),
        paris.measured(72),
        paris.boundaries("start and end of the turn", TURNS, 0.17),
        paris.boundaries("first and last step", WHOLE_WALK, 0.35),
        paris.feature("cadence", "steps/min", 1.0, "w_cadence"),
        paris.given(
            f"cadence given, where under {FEW_LOST:.0%} of packets were lost",
            "w_cadence",
            where=f"coalesce(lost_share, 0) < {FEW_LOST}",
        ),
        mobilise_d.given("speed and stride length given", "w_speed", "w_stride_length"),
        mobilise_d.feature("speed", "m/s", 0.10, "w_speed"),
        mobilise_d.feature("stride length", "m", 0.10, "w_stride_length"),
        kiel.passing("measured", "status <> 'rejected'"),
    ]


def constructed_figures(output: Path) -> list[Figure]:
    trials = Trials(output, "constructed L-tests", "true")
    lower_back = replace(trials, condition="placement = 'lower-back'")
    return [
        trials.measured(33),
        trials.error("a corner's midpoint", "(start_error_s + end_error_s) / 2", CORNERS, 0.20),
        trials.feature("a corner's angle", "deg", 9, "t1_angle", "t3_angle"),
        lower_back.feature("that angle, lower back alone", "deg", None, "t1_angle", "t3_angle"),
        replace(trials.given("both corners' angles given", "t1_angle", "t3_angle"), target=None),
    ]


def cohort_figures(output: Path) -> list[Figure]:
    """The demo, without its planted faults: the extra trials, and one file that is cut short."""
    faultless = f"""trial <> '{EXTRA_TRIAL}'
        AND NOT EXISTS (
            FROM findings f
            WHERE f.recording_id = recordings.recording_id AND code = '{DAMAGED_FILE.code}'
        )"""
    passes = f"""{MEASURED} AND 4 = (
        SELECT count(*) FROM conditions c
        WHERE c.recording_id = r.recording_id AND c.method = r.method
            AND condition IN ('C1', 'C2', 'C3', 'C4') AND passed
    )"""
    figures = []
    for cohort in COHORTS:
        trials = Trials(output, cohort, f"cohort = '{cohort}' AND {faultless}")
        figures += [
            trials.passing("pass C1 to C4", passes),
            trials.boundaries("transfers", TRANSFERS, 0.2),
            trials.boundaries("turns", TURNS),
            trials.boundaries("straight walks", "kind = 'walk'", 0.3),
            trials.boundaries("whole walk", WHOLE_WALK, 0.3),
            trials.jaccard("Jaccard, transfers", TRANSFERS, 80),
            trials.jaccard("Jaccard, whole walk", WHOLE_WALK, 95),
        ]
    return figures
