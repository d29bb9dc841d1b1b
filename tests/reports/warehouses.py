"""Made-up warehouses with the real tables, views and analyses, for which no night has to run."""

import shutil
from collections import defaultdict
from datetime import date, datetime

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tests.reports.pages import Page
from upandgo.reports.build import write_reports
from upandgo.reports.folder import digest_of
from upandgo.reports.rendering import participant_page
from upandgo.schemas.features import FEATURES
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.study import Study
from upandgo.warehouse.format import migrate
from upandgo.warehouse.runs import settings_json
from upandgo.warehouse.staging import insert
from upandgo.warehouse.statistics import fill_analyses
from upandgo.warehouse.views import create_base_views

FEW_FEATURES = ("total_duration", "total_duration_standard", "w_speed", "t2_duration")
RUN = {"run_id": "1", "started_at": datetime(2026, 1, 2), "outcome": "complete", "version": "1.0"}
# Each phase takes two seconds, and the first starts at 2 s.
PHASE_S = 2.0


class MadeUpWarehouse:
    """The first cohort is the reference cohort."""

    def __init__(self, cohorts=("HA", "PD"), sites=("north", "south"), **settings):
        group = {"source": "x", "recordings": "{participant}.csv", "test": "tug", "path_m": [3]}
        self.study = Study(
            **{
                "name": "Made up",
                "simulated": True,
                "reference_cohort": cohorts[0],
                "cohorts": {code: {"name": f"Cohort {code}", "scales": "SPPB"} for code in cohorts},
                "sites": dict.fromkeys(sites, group),
            }
            | settings
        )
        self.random = np.random.default_rng(0)
        self.rows = defaultdict(list)
        self.add("study", **dict(self.study), settings=settings_json(self.study))
        self.add("runs", **RUN, libraries='{"python": "3.11.0", "scipy": "1.2.3"}')
        for order, (code, cohort) in enumerate(self.study.cohorts.items()):
            self.add("cohorts", cohort=code, name=cohort.name, cohort_order=order)
            self.rows["cohorts"][-1]["is_reference"] = order == 0
        for code, scale in self.study.all_scales.items():
            self.add("scales", scale=code, **dict(scale))
        for order, (name, feature) in enumerate(FEATURES.items()):
            self.add("feature_dictionary", feature=name, feature_order=order, **vars(feature))
        for visit in (1, 2):
            self.add("visits", visit=str(visit), visit_order=visit)
        for order, condition in enumerate(self.study.conditions):
            self.add("test_conditions", test_condition=condition, condition_order=order)
        for site in sites:
            self.add("sites", site=site, in_study=True, reached=True)

    def add(self, table, **row):
        self.rows[table].append(row)

    def person(self, participant_id, cohort="HA", site="north", score=None):
        person = {"site": site, "participant_id": participant_id}
        age_years, sex = self.random.uniform(50, 80), "FM"[len(self.rows["participants"]) % 2]
        self.add("participants", **person, cohort=cohort, age_years=age_years, sex=sex)
        if score is not None:
            self.add("scores", **person, visit="1", scale="SPPB", value=score)
        return person

    def trial(self, person, features=None, *, late_s=None, has_signal=False, **facts):
        """A trial. With `late_s` it has references, which its phases' ends miss by that much."""
        row = {"visit": "1", "trial": "1", "test": "tug", "placement": "lower-back", "path_m": "3"}
        row |= {"test_condition": "standard", "status": "accepted", "run_id": "1", "assessed": True}
        row |= person | facts
        recording_id = digest_of(str([row[name] for name in TrialKey._fields]))
        row.setdefault("source_path", f"{row['participant_id']}_{row['visit']}_{row['trial']}.csv")
        row.setdefault("sha256", 2 * digest_of(recording_id))
        key = {"measurement_key": recording_id, "trial": row["trial"]}
        self.add("recordings", **row | key, recording_id=recording_id, measured_trial=row["trial"])
        self.add("files", **row, role="recording")
        if row["status"] == "rejected" and not has_signal:
            return recording_id
        device = {"format": "csv", "rate_hz": 100, "duration_s": 25, "acc_unit": "g"}
        self.add("trials", **key, **device, gyro_unit="deg/s", signal_path="signal.parquet")
        if row["status"] == "rejected":
            return recording_id
        for step, side in enumerate(("left", "right", None)):
            self.add("steps", **key, step=step, time_s=4.5 + step / 2, side=side)
        self.add("method_runs", **key, method="guided", elapsed_s=0.004)
        self.add("conditions", **key, method="guided", condition="C1", passed=True)
        flags = {"corrected": False, "cut_off": False, "is_automatic": True, "is_current": True}
        for order, phase in enumerate(PROTOCOLS[row["test"]].phase_names, start=1):
            span = {"phase": phase, "start_s": PHASE_S * order, "end_s": PHASE_S * (order + 1)}
            self.add("segments", **key | span | flags, method="guided", phase_order=order)
            if late_s is not None:
                span["end_s"] -= late_s
                self.add("reference_segments", **span, recording_id=recording_id, source="video")
        for feature, value in (features or {}).items():
            self.add("features", **key, feature=feature, value=value)
        return recording_id

    def cohort(self, cohort, n, site="north", shift=0.0, features=FEW_FEATURES, **facts):
        """People with two trials, references and a score, which each of their features follows."""
        for number in range(n):
            level = self.random.uniform(0, 1)
            person = self.person(f"{cohort}-{site}-{number}", cohort, site, score=12 * level)
            for trial in "12":
                values = 1 + shift + level + self.random.normal(0, 0.1, len(features))
                late_s = self.random.normal(0.2, 0.1)
                values = dict(zip(features, values, strict=True))
                self.trial(person, values, trial=trial, late_s=late_s, **facts)

    def finding(self, recording_id, code, severity="error", message="Seen.", suggestion="Mend it."):
        (recording,) = (r for r in self.rows["recordings"] if r["recording_id"] == recording_id)
        said = {"code": code, "severity": severity, "message": message, "suggestion": suggestion}
        self.add("findings", **recording | said)

    def review(self, recording_id, action, state="applied", **cells):
        (recording,) = (r for r in self.rows["recordings"] if r["recording_id"] == recording_id)
        row = recording | {"reviewed_on": date(2026, 1, 1), "corrections_file": "corrections.csv"}
        self.add("recording_corrections", **row | cells, action=action, state=state)

    def publish(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "warehouse.duckdb").unlink(missing_ok=True)
        with duckdb.connect(folder / "warehouse.duckdb", config={"threads": 1}) as connection:
            connection.execute("ATTACH ':memory:' AS previous; USE previous")
            migrate(connection, from_version=0)
            connection.execute("USE warehouse; BEGIN")
            migrate(connection, from_version=0)
            for table, rows in self.rows.items():
                insert(connection, f"core.{table}", rows)
            create_base_views(connection)
            fill_analyses(connection, self.study)
            connection.execute("COMMIT")
        time_s = np.arange(2500) / 100
        waves = ("heading_deg", "pitch_deg", "gyro_v_dps", "acc_v_mps2")
        signal = {name: 10 * np.sin(time_s * 3 * n) for n, name in enumerate(waves, start=1)}
        signal |= dict.fromkeys(("acc_clipped", "gyro_clipped", "in_gap"), time_s < 0)
        pq.write_table(pa.table({"time_s": time_s} | signal), folder / "signal.parquet")
        return Published(folder).write()


class Published:
    """An output folder."""

    def __init__(self, folder):
        self.folder, self.reports = folder, folder / "reports"

    def write(self):
        write_reports(self.folder / "warehouse.duckdb", self.folder)
        return self

    def copy_to(self, folder):
        return Published(shutil.copytree(self.folder, folder))

    def page(self, name):
        return Page(self.reports / f"{name}.html")

    def recording(self, participant_id):
        """The name of the page of a person's first trial."""
        first = "SELECT recording_id FROM recordings WHERE participant_id = ? ORDER BY visit, trial"
        return f"recordings/{self.sql(first, participant_id)[0][0]}"

    def person(self, participant_id, site="north"):
        """The name of a person's page."""
        return participant_page(site, participant_id).removesuffix(".html")

    def files(self):
        """Each file's identity on disk, which changes when it is written again."""
        paths = (path for path in self.reports.rglob("*") if path.is_file())
        return {
            path.relative_to(self.reports).as_posix(): (path.stat().st_ino, path.stat().st_mtime_ns)
            for path in paths
        }

    def redrawn(self):
        before = self.files()
        return {name for name, now in self.write().files().items() if now != before.get(name)}

    def change(self, sql, *parameters):
        with duckdb.connect(self.folder / "warehouse.duckdb") as connection:
            connection.execute(sql, parameters)

    def sql(self, sql, *parameters):
        with duckdb.connect(self.folder / "warehouse.duckdb", read_only=True) as connection:
            return connection.execute(sql, parameters).fetchall()
