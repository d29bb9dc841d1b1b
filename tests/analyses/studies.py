"""Small made-up studies in DuckDB, so that tests run each analysis through its own SQL."""

import duckdb
import numpy as np
import pandas as pd

from upandgo.analyses.registry import ANALYSES
from upandgo.schemas.features import FEATURES
from upandgo.schemas.study import Study
from upandgo.warehouse.statistics import read_frame

BY_NAME = {analysis.name: analysis for analysis in ANALYSES}
POOLED = [name for name, feature in FEATURES.items() if not feature.path_dependent]

_TABLES = {
    "study": "baseline_visit TEXT, visit_order_note TEXT",
    "participant_variables": "site TEXT, participant_id TEXT, variable TEXT, value TEXT, "
    "number DOUBLE",
    "missing_values": "recording_id TEXT, feature TEXT, code TEXT",
    "cohorts": "cohort TEXT",
    "visits": "visit TEXT, visit_order INT",
    "feature_dictionary": "feature TEXT, published BOOL, path_dependent BOOL, phase TEXT, "
    "feature_order INT",
    "participants": "site TEXT, participant_id TEXT, cohort TEXT, age_years DOUBLE, sex TEXT, "
    "height_cm DOUBLE, weight_kg DOUBLE, sensor_height_cm DOUBLE",
    "scores": "site TEXT, participant_id TEXT, visit TEXT, scale TEXT, value DOUBLE, "
    "test_condition TEXT",
    "recordings": "recording_id TEXT, site TEXT, source_path TEXT, participant_id TEXT, "
    "visit TEXT, trial TEXT, cohort TEXT, test TEXT, placement TEXT, path_m TEXT, status TEXT, "
    "device TEXT, duration_s DOUBLE, test_condition TEXT",
    "files": "site TEXT, source_path TEXT, role TEXT",
    "findings": "recording_id TEXT, code TEXT, severity TEXT, title TEXT",
    "features": "recording_id TEXT, feature TEXT, value DOUBLE",
    "method_runs": "recording_id TEXT, method TEXT, succeeded BOOL, elapsed_s DOUBLE, "
    "trained_on_participant BOOL",
    "conditions": "recording_id TEXT, method TEXT, condition TEXT, passed BOOL",
    "segments": "recording_id TEXT, method TEXT, phase TEXT, start_s DOUBLE, end_s DOUBLE, "
    "corrected BOOL",
    "automatic_segments": "recording_id TEXT, method TEXT, phase TEXT, start_s DOUBLE, "
    "end_s DOUBLE",
    "reference_segments": "recording_id TEXT, phase TEXT, start_s DOUBLE, end_s DOUBLE",
    "reference_features": "recording_id TEXT, feature TEXT, value DOUBLE, source TEXT",
}
_TRIAL = {
    "visit": "1",
    "trial": "1",
    "test": "l-test",
    "placement": "lower-back",
    "test_condition": "standard",
    "path_m": "4+2",
    "status": "accepted",
    "device": "wide range",
    "duration_s": 20.0,
}


class MadeUpStudy:
    """ResultRows of the warehouse's base views. The first cohort is the reference cohort."""

    def __init__(
        self,
        cohorts=("HA", "PD"),
        visits=("1", "2", "10"),
        scales=(),
        *,
        baseline_visit=None,
        visit_order_note=None,
        variables=None,
        **statistics,
    ):
        self.settings = Study(
            name="Made up",
            reference_cohort=cohorts[0],
            cohorts={code: {"name": code, "scales": scales} for code in cohorts},
            sites={},
            conditions=("standard", "dual_task", "cane"),
            variables=variables or {},
            statistics=statistics,
        )
        self.rows = {table: [] for table in _TABLES}
        self.add("study", baseline_visit=baseline_visit, visit_order_note=visit_order_note)
        self.rows["cohorts"] = [{"cohort": code} for code in cohorts]
        self.rows["visits"] = [{"visit": v, "visit_order": i} for i, v in enumerate(visits, 1)]
        self.rows["feature_dictionary"] = [
            {"feature": name, "feature_order": order, **vars(feature)}
            for order, (name, feature) in enumerate(FEATURES.items())
        ]

    def add(self, table, **row):
        self.rows[table].append(row)

    def person(self, cohort="HA", site="north", participant_id=None, **facts):
        participant_id = participant_id or f"p{len(self.rows['participants']):04}"
        person = {"site": site, "participant_id": participant_id, "cohort": cohort}
        self.add("participants", **person, **facts)
        return person

    def trial(self, person, features=None, cause=None, **facts):
        recording_id = f"r{len(self.rows['recordings']):05}"
        row = _TRIAL | {"recording_id": recording_id, "source_path": f"{recording_id}.csv"}
        self.add("recordings", **row | person | facts)
        for feature, value in (features or {}).items():
            self.add("features", recording_id=recording_id, feature=feature, value=value)
            if value is None:
                self.add("missing_values", recording_id=recording_id, feature=feature, code=cause)
        return recording_id

    def cohort(self, cohort, features, site="north", **facts):
        """People with one trial each. `features` gives each feature a value for each person."""
        people = []
        for values in zip(*features.values(), strict=True):
            people.append(self.person(cohort, site))
            known = {n: None if np.isnan(v) else v for n, v in zip(features, values, strict=True)}
            self.trial(people[-1], known, **facts)
        return people

    def score(self, people, scale, values, visit="1", **facts):
        for person, value in zip(people, values, strict=True):
            self.add("scores", **person, visit=visit, scale=scale, value=value, **facts)

    def connect(self):
        connection = duckdb.connect(config={"threads": 1})
        connection.execute(";".join(f"CREATE TABLE {t} ({c})" for t, c in _TABLES.items()))
        for table, rows in self.rows.items():
            if rows:
                names = [column.split()[0] for column in _TABLES[table].split(", ")]
                frame = pd.DataFrame({n: [row.get(n) for row in rows] for n in names})
                connection.from_df(frame).insert_into(table)
        used = {row["feature"] for row in self.rows["features"]} | {"w_speed"}
        wide = ", ".join(f"max(value) FILTER (feature = '{name}') AS {name}" for name in used)
        connection.execute(
            f"CREATE VIEW features_wide AS SELECT recording_id, {wide} FROM features GROUP BY ALL"
        )
        return connection

    def inputs(self, name):
        with self.connect() as connection:
            return {key: read_frame(connection, sql) for key, sql in BY_NAME[name].inputs.items()}

    def run(self, name, **options):
        return BY_NAME[name].run(self.inputs(name), self.settings, **options)


def noise(random, n_people, n_features, shift=0.0):
    return {name: random.normal(shift, 1, n_people) for name in POOLED[:n_features]}


def row_of(table, **keys):
    """The one row with these values."""
    for name, value in keys.items():
        table = table[table[name].isna() if value is None else (table[name] == value).fillna(False)]
    assert len(table) == 1, f"{len(table)} rows have {keys}"
    return table.iloc[0]


def sentences(results):
    return "\n".join(results["notes"]["note"])
