"""What differs between two warehouses, which are attached as `previous` and `staging`.

No description holds a file's name or hash, or names a second person. So deleting a person's own
rows is enough to erase them from the change log.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import ValidationError

from upandgo.schemas.columns import Row
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.study import STANDARD_CONDITION
from upandgo.warehouse.access import select
from upandgo.warehouse.runs import stored_settings
from upandgo.warehouse.staging import Connection

Kind = Literal["added", "changed", "removed"]

# Two values that differ by less than this share count as equal.
RELATIVE_TOLERANCE = 1e-9
# These say where things are or who is told, and change no result.
_UNLOGGED_SETTINGS = {
    *("output", "models", "webhook_env", "heartbeat_env"),
    *("source", "connection", "reports_to", "formerly"),
}
# What else a site says about a person: a name for it, its table, and the columns to compare.
_TABLES_OF_A_PERSON = (
    ("scores", "scores", "visit, test_condition, scale, value"),
    ("further variables", "participant_variables", "variable, value"),
    ("visit dates", "visit_dates", "visit, test_condition, visited_on"),
    ("corrections", "corrections", "visit, trial, action, phase, start_s, end_s, accepted_code"),
)
# What a trial consists of, apart from its values.
_TRIALS = """
    SELECT r.recording_id, r.site, r.participant_id, r.test, r.visit, r.trial, r.source_path,
        r.sha256, r.status, r.path_m, r.test_condition, r.recorded_on, r.measurement_key,
        w.withheld, x.reference_digest
    FROM {0}.core.recordings r
    LEFT JOIN (
        SELECT recording_id, list_sort(list(DISTINCT feature)) AS withheld
        FROM {0}.core.withheld GROUP BY ALL
    ) w USING (recording_id)
    LEFT JOIN (
        SELECT recording_id, sum(digest::HUGEINT) AS reference_digest FROM (
            SELECT recording_id, hash(phase, start_s, end_s, source) AS digest
            FROM {0}.core.reference_segments
            UNION ALL SELECT recording_id, hash(feature, value, source)
            FROM {0}.core.reference_features
        ) GROUP BY ALL
    ) x USING (recording_id)"""
_VALUES = """
    SELECT r.recording_id, f.feature, f.value
    FROM {0}.core.recordings r
    SEMI JOIN differing_trials d ON d.recording_id = r.recording_id AND d.kind = 'changed'
    JOIN {0}.core.features f ON f.measurement_key = r.measurement_key AND f.trial = r.measured_trial
    ANTI JOIN {0}.core.withheld w ON w.recording_id = r.recording_id AND w.feature = f.feature
    WHERE r.status <> 'rejected'"""
# The features that differ in the trials that both warehouses have. Run `find_changes` first.
CHANGED_VALUES = f"""
    SELECT recording_id, feature, old.value AS before, new.value AS after
    FROM ({_VALUES.format("previous")}) old
    FULL JOIN ({_VALUES.format("staging")}) new USING (recording_id, feature)
    WHERE (old.value IS NULL) <> (new.value IS NULL)
        OR abs(old.value - new.value) > {RELATIVE_TOLERANCE} * abs(old.value)"""
# The titles of the findings that made each trial flagged or rejected.
CAUSES = """
    SELECT DISTINCT f.recording_id, f.severity, coalesce(k.title, f.code) AS title
    FROM (
        SELECT recording_id, code, severity FROM staging.core.findings
        UNION ALL SELECT r.recording_id, t.code, t.severity FROM staging.core.recordings r
        JOIN staging.core.trial_findings t
            ON t.measurement_key = r.measurement_key AND t.trial = r.measured_trial
    ) f LEFT JOIN staging.core.finding_titles k USING (code)
    WHERE f.severity <> 'info' AND f.recording_id IS NOT NULL"""


@dataclass(frozen=True, kw_only=True)
class Change:
    """A row of `change_log`. The first fields say whether it is about a site, person or trial."""

    site: str | None = None
    participant_id: str | None = None
    recording_id: str | None = None
    kind: Kind
    detail: str


def find_changes(connection: Connection, current_names: Mapping[str, str]) -> list[Change]:
    """Compare the settings, the people and the trials. `current_names` gives renamed sites."""
    return [
        *_setting_changes(connection, current_names),
        *_person_changes(connection),
        *_trial_changes(connection),
    ]


def _setting_changes(connection: Connection, names: Mapping[str, str]) -> Iterator[Change]:
    old, new = (stored_settings(connection, database) for database in ("previous", "staging"))
    if not old or not new:
        return
    before, after = old.model_dump(), new.model_dump()
    old_sites, new_sites = before.pop("sites"), after.pop("sites")
    if keys := _differing_settings(before, after):
        yield Change(kind="changed", detail=f"These settings changed: {keys}.")
    for former, site in names.items():
        if former in old_sites:
            old_sites.setdefault(site, old_sites.pop(former))
            yield Change(site=site, kind="changed", detail=f"The site was renamed from {former}.")
    for site in sorted({*old_sites, *new_sites}):
        if site not in old_sites:
            yield Change(site=site, kind="added", detail="The site was added to the settings.")
        elif site not in new_sites:
            yield Change(site=site, kind="removed", detail="The site left the settings.")
        elif len(old_sites[site]) != len(new_sites[site]):
            detail = "The number of the site's groups of recordings changed."
            yield Change(site=site, kind="changed", detail=detail)
        elif keys := _differing_settings(*map(_by_key, (old_sites[site], new_sites[site]))):
            detail = f"These settings of the site changed: {keys}."
            yield Change(site=site, kind="changed", detail=detail)


def _by_key(groups: tuple[dict[str, Any], ...]) -> dict[str, list[Any]]:
    return {key: [group[key] for group in groups] for key in groups[0]}


def _differing_settings(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    keys = (key for key in after if key in before and before[key] != after[key])
    return ", ".join(f"`{key}`" for key in keys if key not in _UNLOGGED_SETTINGS)


def _person_changes(connection: Connection) -> Iterator[Change]:
    old, new = (
        {
            (row["site"], row["participant_id"]): row
            for row in select(connection, f"FROM {database}.core.participants")
        }
        for database in ("previous", "staging")
    )
    in_study = set(connection.execute("SELECT site FROM core.sites WHERE in_study").fetchall())
    other_tables = _changed_tables(connection)
    kind: Kind
    for person in sorted({*old, *new}):
        if person not in old:
            kind, detail = "added", f"The person joined, in the cohort {new[person]['cohort']}."
        elif person not in new:
            kind, detail = "removed", "The participants table has no usable row for the person."
            if person[:1] not in in_study:
                detail = "The person's site left the settings."
        else:
            sentences = [
                f"{column} changed from {_shown(old[person][column])} to {_shown(value)}."
                for column, value in new[person].items()
                if old[person][column] != value
            ]
            sentences = [f"The person's {sentence}" for sentence in sentences]
            sentences += [f"The person's {what} changed." for what in other_tables.get(person, ())]
            kind, detail = "changed", " ".join(sentences)
        if detail:
            yield Change(site=person[0], participant_id=person[1], kind=kind, detail=detail)


def _changed_tables(connection: Connection) -> dict[tuple[str, str], list[str]]:
    changed = defaultdict(list)
    for what, table, columns in _TABLES_OF_A_PERSON:
        old, new = (
            f"SELECT site, participant_id, {columns} FROM {database}.core.{table}"
            for database in ("previous", "staging")
        )
        people = f"""SELECT DISTINCT site, participant_id
            FROM (({old} EXCEPT {new}) UNION ALL ({new} EXCEPT {old}))"""
        for person in connection.execute(people).fetchall():
            changed[person].append(what)
    return changed


def _shown(value: object) -> str:
    if value is None:
        return "empty"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _trial_changes(connection: Connection) -> Iterator[Change]:
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE differing_trials AS
        SELECT recording_id, old.trial AS old, new.trial AS new,
            CASE WHEN old.trial IS NULL THEN 'added' WHEN new.trial IS NULL THEN 'removed'
                ELSE 'changed' END AS kind
        FROM (SELECT recording_id, t AS trial FROM ({_TRIALS.format("previous")}) t) old
        FULL JOIN (SELECT recording_id, t AS trial FROM ({_TRIALS.format("staging")}) t) new
            USING (recording_id)
        WHERE old.trial IS DISTINCT FROM new.trial"""
    )
    if not select(connection, "SELECT 1 FROM differing_trials LIMIT 1"):
        return
    described = connection.sql(
        f"""SELECT d.*, v.n_values, v.total_s, c.causes,
            before.settings AS old_plan, after.settings AS new_plan,
            before.algorithm_version <> after.algorithm_version AS is_new_software,
            d.new.sha256 IN (SELECT sha256 FROM previous.core.recordings) AS had_content,
            d.old.sha256 IN (SELECT sha256 FROM staging.core.recordings) AS has_content,
            d.old.sha256 IN (SELECT sha256 FROM staging.core.files) AS has_file,
            d.old.site IN (SELECT site FROM staging.core.sites WHERE in_study) AS has_site
        FROM differing_trials d
        LEFT JOIN (
            SELECT recording_id, count(*) AS n_values,
                any_value([before, after]) FILTER (feature = 'total_duration') AS total_s
            FROM ({CHANGED_VALUES}) GROUP BY ALL
        ) v USING (recording_id)
        LEFT JOIN (
            SELECT recording_id, string_agg(title, '. ' ORDER BY title) AS causes,
                if(severity = 'error', 'rejected', 'flagged') AS status
            FROM ({CAUSES}) GROUP BY ALL
        ) c ON c.recording_id = d.recording_id AND c.status = d.new.status
        LEFT JOIN previous.core.measurements before
            ON before.measurement_key = d.old.measurement_key
        LEFT JOIN staging.core.measurements after
            ON d.kind = 'changed' AND after.measurement_key = d.new.measurement_key
        ORDER BY coalesce(d.new, d.old).site, coalesce(d.new, d.old).participant_id, d.recording_id
        """
    )
    for row in (row for batch in described.to_arrow_reader(2000) for row in batch.to_pylist()):
        trial = row["new"] or row["old"]
        if sentences := list(_DESCRIBERS[row["kind"]](row)):
            yield Change(
                site=trial["site"],
                participant_id=trial["participant_id"],
                recording_id=row["recording_id"],
                kind=row["kind"],
                detail=" ".join([_name_trial(trial), *sentences]),
            )


def _name_trial(trial: Row) -> str:
    condition = (
        "" if trial["test_condition"] == STANDARD_CONDITION else f" {trial['test_condition']},"
    )
    return f"Visit {trial['visit']}, {trial['test']},{condition} trial {trial['trial']}:"


def _describe_added(row: Row) -> Iterator[str]:
    yield "Its file gave another trial before." if row["had_content"] else "The trial is new."
    if row["causes"]:
        yield f"It is {row['new']['status']}. {row['causes']}."


def _describe_removed(row: Row) -> Iterator[str]:
    if not row["has_site"]:
        yield "Its site left the settings."
    elif row["has_content"]:
        yield "Its file now gives another trial, of the same person or of another."
    elif row["has_file"]:
        yield "Its file no longer fits the site's pattern or trial log."
    else:
        yield "Its file was replaced, is ignored, or turned out to be a withdrawn person's."


def _describe_changed(row: Row) -> Iterator[str]:
    old, new = row["old"], row["new"]
    if old["sha256"] != new["sha256"]:
        yield "The file was replaced."
    elif old["source_path"] != new["source_path"]:
        yield "The file was renamed."
    if old["recorded_on"] != new["recorded_on"]:
        yield "Its date changed."
    if old["reference_digest"] != new["reference_digest"]:
        yield "Its reference values changed."
    if old["status"] != new["status"]:
        yield f"It was {old['status']} and is now {new['status']}."
        yield from [f"{row['causes']}."] if row["causes"] else ()
    if row["n_values"] and "rejected" not in (old["status"], new["status"]):
        yield f"Of its values, {row['n_values']} changed."
        if total_s := row["total_s"]:
            before, after = ("missing" if one is None else f"{one:.2f} s" for one in total_s)
            yield f"The total time went from {before} to {after}."
    if row["n_values"] or old["status"] != new["status"] or old["path_m"] != new["path_m"]:
        yield from _describe_reasons(row)


def _describe_reasons(row: Row) -> Iterator[str]:
    if keys := _differing_settings(_read_plan(row["old_plan"]), _read_plan(row["new_plan"])):
        yield f"It was measured again because of a change to {keys}."
    if row["is_new_software"]:
        yield "It was measured again with another version of the software."
    if row["old"]["withheld"] != row["new"]["withheld"]:
        yield "A check of the whole site now withholds other values."


def _read_plan(stored: str | None) -> dict[str, Any]:
    """Read a trial's stored settings, with defaults for those that an earlier release lacked."""
    try:
        return MeasurePlan.model_validate_json(stored or "").model_dump()
    except ValidationError:
        return {}


_DESCRIBERS = {"added": _describe_added, "removed": _describe_removed, "changed": _describe_changed}
