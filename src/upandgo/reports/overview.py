"""The overview: the last run and its changes, what needs attention, and the study's people."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.overview_figures import recruitment_curve, site_distributions
from upandgo.reports.plain_words import is_for_data_manager, plain
from upandgo.reports.rendering import participant_href, recording_href, site_href
from upandgo.reports.tables import (
    Cell,
    Field,
    Row,
    Table,
    badge,
    custom,
    number,
    prose,
    table,
    text,
    whole,
)
from upandgo.reports.trial_states import OPEN_FINDINGS, STATES, TRIALS
from upandgo.reports.views import Views, grouped

_RUNS_SHOWN = 60
_OUTLIERS_SHOWN = 500
_CHANGES_SHOWN = 500
_HELD_BACK = ["losses_held_back", "site_held_back"]


def overview(views: Views) -> dict[str, Any]:
    """Gather what the overview shows."""
    by_state = ", ".join(f"count(*) FILTER (state = '{state}') AS n_{state}" for state in STATES)
    sites = views.rows(
        f"""SELECT s.*, coalesce(n.n_new, 0) AS n_new, count(r.recording_id) AS n_trials,
            {by_state},
            count(DISTINCT r.participant_id) FILTER (r.status <> 'rejected') AS n_people
        FROM sites s
        LEFT JOIN {TRIALS} r ON r.site = s.site
        LEFT JOIN site_runs n ON n.site = s.site AND n.run_id = (SELECT max(run_id) FROM runs)
        GROUP BY ALL ORDER BY s.site"""
    )
    checks = views.rows("SELECT * FROM checks ORDER BY passed, suite, expectation, detail")
    counts = ("n_people", "n_trials", "n_new")
    held_back = views.rows(
        "SELECT site, title, message, suggestion FROM findings WHERE list_contains(?, code) "
        "ORDER BY ALL",
        _HELD_BACK,
    )
    held_sites = {finding["site"] for finding in held_back}
    return {
        "run": views.last_run,
        "totals": {name: sum(site[name] for site in sites) for name in counts},
        "by_state": {state: sum(site[f"n_{state}"] for site in sites) for state in STATES},
        "unreached": [s["site"] for s in sites if not (s["reached"] or s["site"] in held_sites)],
        "n_active_sites": sum(site["n_people"] > 0 for site in sites),
        "looks": [[code, c["name"], *c["look"]] for code, c in views.cohorts.items()],
        "held_back": held_back,
        "visit_order_note": views.visit_order_note,
        "people": _people(views),
        "curve": recruitment_curve(views),
        "distributions": site_distributions(views),
        "missing": _missing(views),
        "sites": _sites(sites, held_sites),
        "problems": _problems(views),
        "cohorts": list(views.cohorts.values()),
        "recruitment": _recruitment(views, [site["site"] for site in sites]),
        "n_checks_passed": sum(check["passed"] for check in checks),
        "checks": _checks(checks),
        "runs": _runs(views),
        **_outliers(views),
        **_changes(views),
    }


def _site() -> Field:
    return text("Site", "site", href=lambda row: site_href(row["site"]))


def _sites(sites: list[Row], held_sites: set[str]) -> Table:
    states = [
        state
        for state in STATES
        if state not in ("reviewed", "excluded") or any(site[f"n_{state}"] for site in sites)
    ]

    def contact(site: Row) -> str:
        if site["site"] in held_sites:
            return "held back"
        return "reached" if site["reached"] else "unreachable"

    return table(
        "sites",
        sites,
        [
            _site(),
            badge("Last run", contact),
            whole("Trials", "n_trials"),
            whole("New", "n_new"),
            *(whole(state.capitalize(), f"n_{state}") for state in states),
            text("Last contact", lambda row: wording.moment(row["last_contact_at"])),
            text("Newest file", lambda row: wording.moment(row["newest_file_at"])),
        ],
    )


def _problems(views: Views) -> Table:
    rows = views.rows(
        f"""SELECT site, severity, code, title, nullif(count(DISTINCT source_path), 0) AS n_files,
            min(suggestion) AS suggestion, min(source_path) AS source_path,
            min(recording_id) AS recording_id
        FROM {OPEN_FINDINGS} GROUP BY ALL ORDER BY severity, n_files DESC NULLS FIRST, site, code"""
    )

    def entry(row: Row) -> str:
        return f"{site_href(row['site'])}#{row['severity']}-{row['code']}"

    return table(
        "needs-attention",
        rows,
        [
            text("Site", "site"),
            text("Cause", lambda row: plain(row["title"]), href=entry, kind="prose"),
            badge("Severity", "severity"),
            whole("Files", "n_files"),
            text("For", lambda row: "data manager" if is_for_data_manager(row) else "site"),
        ],
    )


def _changes(views: Views) -> dict[str, Any]:
    """Count the last run's changes, and list them with removals first."""
    last = "(SELECT * FROM change_log WHERE run_id = (SELECT max(run_id) FROM runs))"
    counts = views.rows(
        f"""SELECT kind, count(DISTINCT recording_id) AS n_trials, count(*) AS n_rows,
            count(DISTINCT (site, participant_id))
                FILTER (recording_id IS NULL AND participant_id IS NOT NULL) AS n_people
        FROM {last} GROUP BY ALL ORDER BY kind"""
    )
    rows = views.rows(
        f"""SELECT c.*, r.recording_id AS present, r.source_path
        FROM {last} c LEFT JOIN recordings r USING (recording_id)
        ORDER BY kind DESC, c.site NULLS FIRST, c.participant_id NULLS FIRST,
            r.source_path NULLS FIRST, c.recording_id, detail
        LIMIT ?""",
        _CHANGES_SHOWN,
    )
    columns = [
        badge("Change", "kind"),
        text("Site", "site"),
        text("Participant", "participant_id"),
        text("File", "source_path", href=lambda row: recording_href(row["present"])),
        prose("What and why", "detail"),
    ]
    return {"change_counts": counts, "changes": table("last-changes", rows, columns)}


def _people(views: Views) -> Table:
    rows = views.rows(
        """SELECT site, participant_id, p.cohort, count(DISTINCT visit) AS n_visits,
            count(recording_id) AS n_trials
        FROM participants p
        LEFT JOIN (SELECT * FROM recordings WHERE status <> 'rejected') USING (site, participant_id)
        GROUP BY ALL ORDER BY site, participant_id"""
    )

    def page(row: Row) -> str:
        return participant_href(row["site"], row["participant_id"])

    columns = [text("Participant", "participant_id", href=page), text("Site", "site")]
    columns += [text("Cohort", "cohort"), whole("Visits measured", "n_visits")]
    return table("people", rows, [*columns, whole("Trials measured", "n_trials")])


def _missing(views: Views) -> Table:
    rows = views.rows(
        """SELECT site, count(DISTINCT visit) FILTER (missing = 'recording') AS recording,
            count(DISTINCT visit) FILTER (missing = 'scores') AS scores,
            count(DISTINCT visit) FILTER (missing = 'date') AS date,
            count(*) FILTER (missing IS NULL) AS not_done
        FROM (
            SELECT site, [participant_id, visit] AS visit, missing FROM missing_visits
            UNION ALL BY NAME SELECT site FROM tests_not_done
        ) GROUP BY ALL ORDER BY site"""
    )
    columns = [
        text("Site", "site", href=lambda row: f"{site_href(row['site'])}#people"),
        whole("Visits that lack a recording", "recording"),
        whole("Visits with no scores", "scores"),
        whole("Visits with no date", "date"),
        whole("Tests not done", "not_done"),
    ]
    return table("missing-by-site", rows, columns)


def _recruitment(views: Views, sites: list[str]) -> Table:
    rows = views.rows(
        """SELECT p.site, p.cohort, count(*) AS listed, count(r.site) AS measured
        FROM participants p LEFT JOIN (
            SELECT DISTINCT site, participant_id FROM recordings WHERE status <> 'rejected'
        ) r ON r.site = p.site AND r.participant_id = p.participant_id
        GROUP BY ALL"""
    )
    by_site = grouped(rows, "site")
    lines: list[Row] = (
        [{"site": site, "rows": by_site.get(site, [])} for site in sites] if rows else []
    )
    if len(lines) > 1:
        lines.append({"site": None, "rows": rows})

    def site_cell(line: Row) -> Cell:
        if line["site"] is None:
            return Cell("All sites", mark="significant")
        return _site().cell(line)

    def people(label: str, cohort: str | None) -> Field:
        def cell(line: Row) -> Cell:
            counted = [row for row in line["rows"] if cohort in (None, row["cohort"])]
            measured, listed = (sum(row[n] for row in counted) for n in ("measured", "listed"))
            if not listed:
                return Cell(wording.MISSING, "")
            return Cell(
                str(listed) if measured == listed else f"{measured} of {listed}",
                None if measured == listed else str(measured),
            )

        return (
            fields.cohort_column(views, cohort, cell) if cohort else custom(label, cell, "number")
        )

    return table(
        "people-measured",
        lines,
        [
            custom("Site", site_cell),
            *(people(code, code) for code in views.cohorts),
            people("All cohorts", None),
        ],
    )


def _outliers(views: Views) -> dict[str, Any]:
    rows = views.rows(
        """SELECT o.*, r.visit, r.trial, count(*) OVER () AS n_trials
        FROM (
            SELECT *, count(*) OVER (PARTITION BY recording_id) AS n_features FROM outliers
            QUALIFY row_number() OVER (
                PARTITION BY recording_id ORDER BY abs(robust_z) DESC, feature
            ) = 1
        ) o JOIN recordings r USING (recording_id)
        ORDER BY n_features DESC, abs(robust_z) DESC, recording_id LIMIT ?""",
        _OUTLIERS_SHOWN,
    )
    columns = [
        fields.trial(),
        fields.cohort(views),
        fields.stratum(views),
        whole("Unusual features", "n_features"),
        text("The most unusual", views.feature_label),
        number("Value", "value"),
        number("Cohort's median", "cohort_median"),
        fields.unit(views),
    ]
    return {
        "n_outliers": rows[0]["n_trials"] if rows else 0,
        "outliers": table("unusual-trials", rows, columns),
    }


def _checks(checks: list[Row]) -> Table:
    return table(
        "checks",
        checks,
        [
            text("Suite", "suite"),
            prose("Expectation", "expectation"),
            badge("Result", lambda row: "passed" if row["passed"] else "failed"),
            text("Detail", lambda row: row["detail"] or None),
        ],
    )


def _runs(views: Views) -> Table:
    rows = views.rows(
        """SELECT run_id, started_at, finished_at, outcome, version, failure, sum(n_new) AS n_new
        FROM runs LEFT JOIN site_runs USING (run_id) GROUP BY ALL ORDER BY run_id DESC LIMIT ?""",
        _RUNS_SHOWN,
    )

    def duration_s(run: Row) -> float | None:
        return run["finished_at"] and (run["finished_at"] - run["started_at"]).total_seconds()

    return table(
        "runs",
        rows,
        [
            text("Started", lambda row: wording.moment(row["started_at"])),
            badge("Outcome", "outcome"),
            number("Time to publish (s)", duration_s, 0),
            whole("New trials", "n_new"),
            text("Version", "version"),
            *([prose("Why it failed", "failure")] if any(row["failure"] for row in rows) else []),
        ],
    )
