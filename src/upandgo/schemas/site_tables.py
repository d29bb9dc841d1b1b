"""The columns of each site table, and the pandera schema that follows from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from upandgo.schemas.findings import FindingKind
from upandgo.schemas.findings.tables import SCORE_OUT_OF_RANGE, UNKNOWN_COHORT
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.study import Study
from upandgo.schemas.trial import HEIGHT_RANGE_CM, SENSOR_HEIGHT_RANGE_CM

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

ANY_NUMBER = (float("-inf"), float("inf"))
_DAY_S = 86_400


@dataclass(frozen=True)
class TableColumn:
    """A column: a number if it has `limits`, one of `choices` if it has those, else text."""

    name: str
    # Other names for it, the likeliest first.
    aliases: tuple[str, ...] = ()
    required: bool = False
    # A bad cell costs its whole row, since the row would mean something else without it.
    vital: bool = False
    limits: tuple[float, float] | None = None
    unit: str = ""
    # Each value, with its other spellings.
    choices: Mapping[str, tuple[str, ...]] | None = None
    # Ids, visits and trials, which spreadsheets turn into numbers.
    is_id: bool = False
    default: str | None = None
    # How far the value may truly change between a participant's visits.
    drift: float = 0
    # The finding for a value outside its limits or choices, if it has one of its own.
    fault: FindingKind | None = None


@dataclass(frozen=True)
class RowRule:
    """What must hold between a row's cells. `holds` maps a frame to a flag for each row."""

    holds: Callable[[Any], Any]
    problem: str
    # The one cell that is dropped where it does not hold; by default, the row is.
    blames: str | None = None


@dataclass(frozen=True)
class SiteTable:
    """A table. `key` names the columns that tell its rows apart."""

    columns: tuple[TableColumn, ...]
    key: tuple[str, ...]
    rules: tuple[RowRule, ...] = field(default=())

    def __getitem__(self, name: str) -> TableColumn:
        return {column.name: column for column in self.columns}[name]

    def schema(self) -> "DataFrameSchema":
        import pandera.pandas as pa

        columns = {}
        for column in self.columns:
            checks = [pa.Check.in_range(*column.limits)] if column.limits else []
            if column.choices is not None:
                checks.append(pa.Check.isin(list(column.choices)))
            dtype = float if column.limits else str
            columns[column.name] = pa.Column(dtype, checks, nullable=not column.required)
        rules = [pa.Check(rule.holds, error=rule.problem, ignore_na=False) for rule in self.rules]
        return pa.DataFrameSchema(columns, checks=rules, strict=True)


PARTICIPANT_ID = TableColumn(
    "participant_id",
    ("participant", "subject_id", "subject", "patient_id", "record_id", "study_id", "id"),
    required=True,
    vital=True,
    is_id=True,
)
VISIT = TableColumn("visit", ("visit_id", "session"), vital=True, is_id=True, default="1")
_TRIAL = TableColumn("trial", ("trial_id", "trial_number"), vital=True, is_id=True, default="1")
_TEST = TableColumn(
    "test", vital=True, choices={name: (test.label,) for name, test in PROTOCOLS.items()}
)
_PHASE = TableColumn(
    "phase",
    vital=True,
    choices={phase: () for test in PROTOCOLS.values() for phase in test.phase_names},
)
_START = TableColumn("start_s", ("start",), limits=(0, _DAY_S), unit="s")
_END = TableColumn("end_s", ("end",), limits=(0, _DAY_S), unit="s")
_SOURCE = TableColumn("source")
_OF_A_TRIAL = (PARTICIPANT_ID, VISIT, _TRIAL, _TEST)
_PLACEMENT = TableColumn("placement", vital=True, choices=dict.fromkeys(PLACEMENTS, ()))
_TRIAL_KEY = tuple(column.name for column in (*_OF_A_TRIAL, _PLACEMENT))

_SEXES = {
    "F": ("female", "woman", "w"),
    "M": ("male", "man"),
    "other": ("o", "x", "diverse", "intersex", "non-binary"),
}


def _phase_is_of_test(rows: Any) -> Any:
    fits = rows["test"].isna() | rows["phase"].isna()
    for name, test in PROTOCOLS.items():
        fits |= (rows["test"] == name) & rows["phase"].isin(test.phase_names)
    return fits


_PHASE_OF_TEST = RowRule(_phase_is_of_test, "the phase is not one of that test's")


def _participants(study: Study) -> SiteTable:
    cohorts = {code: (cohort.name,) for code, cohort in study.cohorts.items()}
    return SiteTable(
        (
            PARTICIPANT_ID,
            TableColumn(
                "cohort",
                ("group",),
                required=True,
                vital=True,
                choices=cohorts,
                fault=UNKNOWN_COHORT,
            ),
            TableColumn("age_years", ("age", "age_y"), limits=(1, 120), unit="years", drift=120),
            TableColumn("sex", ("gender",), choices=_SEXES),
            TableColumn(
                "height_cm", ("height_m", "height"), limits=HEIGHT_RANGE_CM, unit="cm", drift=5
            ),
            TableColumn("weight_kg", ("weight",), limits=(10, 350), unit="kg", drift=350),
            TableColumn(
                "sensor_height_cm",
                ("sensor_height_m", "sensor_height"),
                limits=SENSOR_HEIGHT_RANGE_CM,
                unit="cm",
                drift=5,
            ),
        ),
        key=("participant_id",),
        rules=(
            RowRule(
                lambda rows: ~(rows["sensor_height_cm"] >= rows["height_cm"]),
                "sensor_height_cm is not below height_cm",
                blames="sensor_height_cm",
            ),
        ),
    )


def _scores(study: Study) -> SiteTable:
    scales = (
        TableColumn(
            code,
            (scale.name, f"{code}_total", f"{code}_score"),
            limits=(scale.min, scale.max),
            fault=SCORE_OUT_OF_RANGE,
        )
        for code, scale in study.all_scales.items()
    )
    return SiteTable((PARTICIPANT_ID, VISIT, *scales), key=("participant_id", "visit"))


def _references(_: Study) -> SiteTable:
    return SiteTable(
        (*_OF_A_TRIAL, replace(_PHASE, required=True), _START, _END, _SOURCE, _PLACEMENT),
        key=(*_TRIAL_KEY, "phase", "source"),
        rules=(
            _PHASE_OF_TEST,
            RowRule(lambda rows: ~(rows["end_s"] < rows["start_s"]), "end_s is before start_s"),
        ),
    )


def _reference_features(_: Study) -> SiteTable:
    from upandgo.schemas.features import FEATURES

    features = {name: (feature.label,) for name, feature in FEATURES.items()}
    return SiteTable(
        (
            *_OF_A_TRIAL,
            TableColumn("feature", required=True, vital=True, choices=features),
            TableColumn("value", required=True, vital=True, limits=ANY_NUMBER),
            _SOURCE,
            _PLACEMENT,
        ),
        key=(*_TRIAL_KEY, "feature", "source"),
    )


def _corrections(_: Study) -> SiteTable:
    return SiteTable(
        (
            *_OF_A_TRIAL,
            TableColumn("action", required=True, vital=True, choices={"exclude": (), "set": ()}),
            _PHASE,
            replace(_START, vital=True),
            replace(_END, vital=True),
            TableColumn("reason"),
            _PLACEMENT,
        ),
        key=(*_TRIAL_KEY, "action", "phase"),
        rules=(
            _PHASE_OF_TEST,
            RowRule(lambda rows: ~(rows["end_s"] <= rows["start_s"]), "end_s is not after start_s"),
            RowRule(
                lambda rows: (
                    (rows["action"] != "set")
                    | (rows["phase"].notna() & (rows["start_s"].notna() | rows["end_s"].notna()))
                ),
                "`set` needs a phase, and start_s or end_s",
            ),
        ),
    )


def site_table(name: str, study: Study) -> SiteTable:
    """One of `TABLE_NAMES`, with this study's cohorts and scales."""
    return {
        "participants": _participants,
        "scores": _scores,
        "references": _references,
        "reference_features": _reference_features,
        "corrections": _corrections,
    }[name](study)
