"""The columns of each site table, and the pandera schema that follows from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from upandgo.schemas.findings import FindingKind
from upandgo.schemas.findings.tables import SCORE_OUT_OF_RANGE, UNKNOWN_COHORT
from upandgo.schemas.keys import TrialKey
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS, find_phase
from upandgo.schemas.study import Study, Variable
from upandgo.schemas.trial import HEIGHT_RANGE_CM, SENSOR_HEIGHT_RANGE_CM

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

ANY_NUMBER = (float("-inf"), float("inf"))
_DAY_S = 86_400


# An id is text that spreadsheets turn into a number. A moment is a date that may have a time.
# Differing cells of repeated rows are joined if they are text, and conflict otherwise.
TextKind = Literal["text", "id", "category", "date", "moment", "path", "hash"]


@dataclass(frozen=True)
class TableColumn:
    """A column: a number if it has `limits`, one of `choices` if it has those, else of `kind`."""

    name: str
    # Other names for it, the likeliest first.
    aliases: tuple[str, ...] = ()
    # The table must have the column, and each row a value.
    required: bool = False
    # The table must have the column, but its cells may be empty.
    required_in_header: bool = False
    # If the cell is invalid, the row is skipped, since it would mean something else without it.
    vital: bool = False
    limits: tuple[float, float] | None = None
    unit: str = ""
    # Each value, with its other spellings.
    choices: Mapping[str, tuple[str, ...]] | None = None
    # Accepts further values that are too many to list, such as `walk_17`.
    also_accepts: Callable[[str], object] | None = None
    kind: TextKind = "text"
    default: str | None = None
    # How far the value may truly change between a participant's visits.
    drift: float = 0
    # The finding for a value outside its limits or choices, if it has one of its own.
    fault: FindingKind | None = None

    @property
    def is_free_text(self) -> bool:
        return self.kind == "text" and not self.limits and self.choices is None

    def accepts(self, value: str) -> bool:
        return value in (self.choices or ()) or bool(self.also_accepts and self.also_accepts(value))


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
    # A row in which this column is empty says nothing yet, and is skipped without a finding.
    value_column: str | None = None

    def __getitem__(self, name: str) -> TableColumn:
        return {column.name: column for column in self.columns}[name]

    def schema(self) -> "DataFrameSchema":
        import pandera.pandas as pa

        columns = {}
        for column in self.columns:
            checks = [pa.Check.in_range(*column.limits)] if column.limits else []
            if column.choices is not None:
                checks.append(pa.Check(column.accepts, element_wise=True))
            dtype = float if column.limits else str
            columns[column.name] = pa.Column(dtype, checks, nullable=not column.required)
        rules = [pa.Check(rule.holds, error=rule.problem, ignore_na=False) for rule in self.rules]
        return pa.DataFrameSchema(columns, checks=rules, strict=True)


PARTICIPANT_ID = TableColumn(
    "participant_id",
    ("participant", "subject_id", "subject", "patient_id", "record_id", "study_id", "id"),
    required=True,
    vital=True,
    kind="id",
)
VISIT = TableColumn("visit", ("visit_id", "session"), vital=True, kind="id", default="1")
_TRIAL = TableColumn("trial", ("trial_id", "trial_number"), vital=True, kind="id", default="1")
_TEST = TableColumn(
    "test", vital=True, choices={name: (test.label,) for name, test in PROTOCOLS.items()}
)
_PHASE = TableColumn(
    "phase",
    vital=True,
    choices={phase: () for test in PROTOCOLS.values() for phase in test.phase_names},
    also_accepts=find_phase,
)
_START = TableColumn("start_s", ("start",), limits=(0, _DAY_S), unit="s")
_END = TableColumn("end_s", ("end",), limits=(0, _DAY_S), unit="s")
_SOURCE = TableColumn("source")
_OF_A_TRIAL = (PARTICIPANT_ID, VISIT, _TRIAL, _TEST)
_PLACEMENT = TableColumn("placement", vital=True, choices=dict.fromkeys(PLACEMENTS, ()))
CONDITION = "condition"
# A table lies at its site, and calls `test_condition` by the name that sites know.
_TRIAL_KEY = tuple(name.removeprefix("test_") for name in TrialKey._fields if name != "site")
_DATE = TableColumn("date", ("visit_date", "test_date", "date_of_visit"), kind="date")

_SEXES = {
    "F": ("female", "woman", "w"),
    "M": ("male", "man"),
    "other": ("o", "x", "diverse", "intersex", "non-binary"),
}


def _phase_is_of_test(rows: Any) -> Any:
    fits = rows["test"].isna() | rows["phase"].isna()
    for name, test in PROTOCOLS.items():
        fits |= (rows["test"] == name) & rows["phase"].fillna("").map(test.has_phase)
    return fits


_PHASE_OF_TEST = RowRule(_phase_is_of_test, "the test has no such phase")
_END_AFTER_START = RowRule(
    lambda rows: ~(rows["end_s"] <= rows["start_s"]), "end_s is not after start_s"
)


def _condition(study: Study) -> TableColumn:
    choices = dict.fromkeys(study.conditions, ())
    return TableColumn(CONDITION, ("test_condition",), vital=True, choices=choices)


def _variable(code: str, variable: Variable) -> TableColumn:
    if variable.type == "number":
        return TableColumn(code, (variable.name,), limits=ANY_NUMBER, drift=ANY_NUMBER[1])
    return TableColumn(code, (variable.name,), kind="category", drift=ANY_NUMBER[1])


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
            *(_variable(code, variable) for code, variable in study.variables.items()),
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
    return SiteTable(
        (PARTICIPANT_ID, VISIT, *scales, _condition(study)),
        key=("participant_id", "visit", CONDITION),
    )


def _references(study: Study) -> SiteTable:
    return SiteTable(
        (
            *_OF_A_TRIAL,
            replace(_PHASE, required=True),
            _START,
            _END,
            _SOURCE,
            _PLACEMENT,
            _condition(study),
        ),
        key=(*_TRIAL_KEY, "phase", "source"),
        rules=(
            _PHASE_OF_TEST,
            RowRule(lambda rows: ~(rows["end_s"] < rows["start_s"]), "end_s is before start_s"),
        ),
    )


def _reference_features(study: Study) -> SiteTable:
    from upandgo.schemas.features import FEATURES

    features = {name: (feature.label,) for name, feature in FEATURES.items()}
    return SiteTable(
        (
            *_OF_A_TRIAL,
            TableColumn("feature", required=True, vital=True, choices=features),
            TableColumn("value", required=True, vital=True, limits=ANY_NUMBER),
            _SOURCE,
            _PLACEMENT,
            _condition(study),
        ),
        key=(*_TRIAL_KEY, "feature", "source"),
        value_column="value",
    )


def _corrections(study: Study) -> SiteTable:
    actions = dict.fromkeys(("exclude", "set", "accept"), ())
    columns = (
        *_OF_A_TRIAL,
        TableColumn("action", required=True, vital=True, choices=actions),
        _PHASE,
        replace(_START, vital=True),
        replace(_END, vital=True),
        TableColumn("reason", ("comment",)),
        _PLACEMENT,
        _condition(study),
        TableColumn("code", ("accepted_code",), vital=True),
        TableColumn("reviewer"),
        TableColumn("date", ("reviewed_on",), kind="moment"),
        TableColumn("sha256", ("file_sha256",), vital=True, kind="hash"),
    )
    return SiteTable(
        columns,
        # Rows of different dates are all kept: the later one holds, across all of a site's files.
        key=(*_TRIAL_KEY, "action", "phase", "code", "date", "sha256"),
        rules=(
            _PHASE_OF_TEST,
            _END_AFTER_START,
            RowRule(
                lambda rows: (
                    (rows["action"] != "set")
                    | (rows["phase"].notna() & (rows["start_s"].notna() | rows["end_s"].notna()))
                ),
                "`set` needs a phase, and start_s or end_s",
            ),
            RowRule(
                lambda rows: (rows["action"] != "accept") | rows["code"].notna(),
                "`accept` needs the code of the warning that is accepted",
            ),
        ),
    )


def _visits(study: Study) -> SiteTable:
    return SiteTable(
        (
            PARTICIPANT_ID,
            replace(VISIT, required=True, default=None),
            replace(_DATE, required=True, vital=True),
            _condition(study),
        ),
        key=("participant_id", "visit", CONDITION),
        value_column="date",
    )


def _trial_log(study: Study) -> SiteTable:
    columns = (
        TableColumn(
            "file",
            ("file_name", "recording", "path"),
            vital=True,
            kind="path",
            required_in_header=True,
        ),
        PARTICIPANT_ID,
        replace(VISIT, default=None),
        _TEST,
        _condition(study),
        replace(_TRIAL, default=None),
        _DATE,
        replace(_START, vital=True),
        replace(_END, vital=True),
        TableColumn("note", ("notes", "comment", "comments", "remarks")),
        _PLACEMENT,
    )
    return SiteTable(
        columns,
        key=tuple(column.name for column in columns if column.name != "note"),
        rules=(
            _END_AFTER_START,
            RowRule(
                lambda rows: rows["file"].notna() | rows["note"].notna(),
                "there is no file, and no note that says why the test was not done",
            ),
        ),
    )


def site_table(name: str, study: Study) -> SiteTable:
    """Describe one of `TABLE_NAMES`, with this study's cohorts, scales and conditions."""
    return {
        "participants": _participants,
        "scores": _scores,
        "references": _references,
        "reference_features": _reference_features,
        "corrections": _corrections,
        "visits": _visits,
        "trial_log": _trial_log,
    }[name](study)
