"""What one simulated site puts in its folder."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from upandgo.simulation.files import TableRow, table_file
from upandgo.simulation.members import Member, derive_seed
from upandgo.simulation.sites import Site
from upandgo.simulation.trial import SimulatedTrial, simulate_trial

SOURCE = "simulated"
REFERENCE_FEATURES = ("w_cadence", "w_stride_length", "w_speed", "total_duration")


class SiteWriter:
    """Passes each file to `put`, by its path in the site's folder. Tables go last."""

    def __init__(
        self, site: Site, members: Sequence[Member], test: str, put: Callable[[str, bytes], None]
    ) -> None:
        self.site, self.members, self.test, self.put = site, members, test, put
        self.tables: dict[str, list[TableRow]] = defaultdict(list)
        for member in members:
            self._enrol(member)

    def _enrol(self, member: Member) -> None:
        who = {"participant_id": member.participant_id}
        row: dict[str, str | float] = {
            **who,
            "cohort": member.cohort,
            "age_years": member.age_years,
            "sex": member.sex,
            "height_cm": member.height_cm,
            "weight_kg": member.weight_kg,
        }
        if self.site.measures_sensor_height:
            row["sensor_height_cm"] = member.person_at(next(iter(member.severity))).sensor_height_cm
        self.tables["participants"].append(row)
        for visit in member.severity:
            self.tables["scores"].append({**who, "visit": visit, **member.scores_at(visit)})

    def simulate(self, member: Member, visit: str, trial: str, **changes: Any) -> SimulatedTrial:
        """A trial at this site. `changes` are arguments of `simulate_trial`."""
        test = changes.pop("test", self.test)
        person = changes.pop("person", None) or member.person_at(visit)
        return simulate_trial(
            test=test,
            seed=derive_seed(member.seed, visit, trial),
            cohort=member.cohort,
            person=person,
            path_m=self.site.path_m(test),
            device=self.site.device,
            corner_side=self.site.corner_side,
            # People have a side that they prefer to turn to.
            turn_side=1 if derive_seed(member.seed, "side") % 2 else -1,
            **changes,
        )

    def record_visit(self, member: Member, visit: str, trial_count: int) -> None:
        """Put a visit's recordings in the folder, and note the truth about them."""
        names = [str(number + 1) for number in range(trial_count)]
        trials = {name: self.simulate(member, visit, name) for name in names}
        recordings = {name: trial.recording for name, trial in trials.items()}
        exported = self.site.exported(member.participant_id, visit, recordings, self.test)
        for path, data in exported.items():
            self.put(path, data)
        for name, trial in trials.items():
            key = {"participant_id": member.participant_id, "visit": visit, "trial": name}
            self.tables["references"] += [
                {
                    **key,
                    "phase": segment.phase,
                    "start_s": round(segment.start_s, 3),
                    "end_s": round(segment.end_s, 3),
                    "source": SOURCE,
                }
                for segment in trial.truth[0].segments
            ]
            self.tables["reference_features"] += [
                {**key, "feature": feature, "value": round(value, 3), "source": SOURCE}
                for feature, value in trial.features.items()
                if feature in REFERENCE_FEATURES
            ]

    def correct_last_phase(self) -> None:
        """Have a reviewer set the last recorded phase to its true bounds."""
        truth = self.tables["references"][-1]
        # In the order of the row that a recording's page offers for pasting.
        self.tables["corrections"].append(
            {column: truth[column] for column in ("participant_id", "visit", "trial")}
            | {"test": self.test, "action": "set"}
            | {column: truth[column] for column in ("phase", "start_s", "end_s")}
            | {"reason": "Simulated review: an example of a correction", "placement": "lower-back"}
        )

    def table_path(self, name: str) -> str:
        return f"{name}.{self.site.table_suffix}"

    def put_tables(self) -> None:
        for name, rows in self.tables.items():
            self.put(self.table_path(name), table_file(rows, self.site.table_suffix))
