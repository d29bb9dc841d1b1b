"""Writing what one simulated site puts in its folder."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from upandgo.schemas.signals import RawRecording
from upandgo.simulation.files import EPOCH, TableRow, mobilise_d_mat, table_file
from upandgo.simulation.members import (
    BASELINE,
    DAYS_AFTER_BASELINE,
    DUAL_TASK,
    DUAL_TASK_COSTS,
    STANDARD,
    Member,
    derive_seed,
)
from upandgo.simulation.sites import MOBILISE_D_TESTS, Site
from upandgo.simulation.trial import SimulatedTrial, simulate_trial

SOURCE = "simulated"
REFERENCE_FEATURES = ("w_cadence", "w_stride_length", "w_speed", "total_duration")
RECRUITMENT_DAYS = 180
# A test is done on the day of its visit, or up to this many days later.
MAX_TEST_DELAY_DAYS = 2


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
            row["sensor_height_cm"] = member.person_at(BASELINE).sensor_height_cm
        if self.site.counts_falls:
            row["falls"] = member.falls
        self.tables["participants"].append(row)
        for visit in member.severity:
            self.tables["scores"].append({**who, "visit": visit, **member.scores_at(visit)})
            if "{date}" in self.site.pattern:
                day = self._visit_date(member.participant_id, visit)
                self.tables["visits"].append({**who, "visit": visit, "date": day})

    def _visit_date(self, participant_id: str, visit: str) -> date:
        recruited_after_days = derive_seed(self.site.name, participant_id) % RECRUITMENT_DAYS
        return EPOCH.date() + timedelta(recruited_after_days + DAYS_AFTER_BASELINE[visit])

    def _key(self, participant_id: str, visit: str, condition: str, trial: str) -> dict[str, str]:
        """Give the cells that name a trial in this site's tables."""
        named = {"condition": condition} if self.site.has_dual_task else {}
        return {"participant_id": participant_id, "visit": visit, **named, "trial": trial}

    def simulate(
        self, member: Member, visit: str, trial: str, condition: str = STANDARD, **changes: Any
    ) -> SimulatedTrial:
        """Simulate a trial at this site. `changes` are arguments of `simulate_trial`."""
        test = changes.pop("test", self.test)
        person = changes.pop("person", None) or member.person_at(visit, condition)
        return simulate_trial(
            test=test,
            seed=derive_seed(member.seed, visit, trial) + (condition == DUAL_TASK),
            cohort=member.cohort,
            person=person.on_low_chair() if self.site.has_low_chair else person,
            path_m=self.site.path_m(test),
            device=self.site.device,
            corner_side=self.site.corner_side,
            # People have a side that they prefer to turn to.
            turn_side=1 if derive_seed(member.seed, "side") % 2 else -1,
            **changes,
        )

    def export(
        self,
        participant_id: str,
        visit: str,
        trials: Mapping[str, RawRecording],
        condition: str = STANDARD,
    ) -> dict[str, bytes]:
        """Give the trials' files by their paths, and enter them in the site's log if it has one."""
        site = self.site
        delay_days = derive_seed(participant_id, visit) % (MAX_TEST_DELAY_DAYS + 1)
        day = self._visit_date(participant_id, visit) + timedelta(delay_days)

        def path_of(trial: str) -> str:
            if site.keeps_log:
                log = self.tables["trial_log"]
                path = site.pattern.replace("*", f"REC{len(log) + 1:04}")
                key = self._key(participant_id, visit, condition, trial)
                log.append({"file": path, **key, "date": day})
                return path
            return site.pattern.format(
                participant=participant_id,
                visit=site.own_name("visit", visit),
                condition=site.own_name("condition", condition),
                trial=trial,
                date=day,
            )

        if site.layout is None:
            return {path_of(""): mobilise_d_mat(trials, MOBILISE_D_TESTS[self.test])}
        return {path_of(trial): site.layout(recording) for trial, recording in trials.items()}

    def record_visit(self, member: Member, visit: str, trial_count: int) -> None:
        """Put a visit's recordings in the folder, and note the truth about them."""
        self._record(member, visit, STANDARD, trial_count)
        if not (self.site.has_dual_task and visit == BASELINE and member.cohort in DUAL_TASK_COSTS):
            return
        if self.site.keeps_log and member is self.members[-1]:
            key = self._key(member.participant_id, visit, DUAL_TASK, "1")
            self.tables["trial_log"].append({**key, "note": "Not done: too tired"})
        else:
            self._record(member, visit, DUAL_TASK, 1)

    def _record(self, member: Member, visit: str, condition: str, trial_count: int) -> None:
        names = [str(number + 1) for number in range(trial_count)]
        trials = {name: self.simulate(member, visit, name, condition) for name in names}
        recordings = {name: trial.recording for name, trial in trials.items()}
        for path, data in self.export(member.participant_id, visit, recordings, condition).items():
            self.put(path, data)
        for name, trial in trials.items():
            key = self._key(member.participant_id, visit, condition, name)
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
        self.tables["corrections"].append(
            {column: value for column, value in truth.items() if column != "source"}
            | {"test": self.test, "placement": "lower-back", "action": "set"}
            | {"reason": "Simulated review: an example of a correction"}
        )

    def table_path(self, name: str) -> str:
        return f"{name}.{self.site.table_suffix}"

    def put_tables(self) -> None:
        """Write the tables, with the site's own names for cohorts, visits and the like."""
        own_name = self.site.own_name
        for name, rows in self.tables.items():
            written = [
                {k: own_name(k, v) if isinstance(v, str) else v for k, v in row.items()}
                for row in rows
            ]
            self.put(self.table_path(name), table_file(written, self.site.table_suffix))
