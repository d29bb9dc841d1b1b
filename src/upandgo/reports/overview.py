"""The overview: the last run, what needs attention, recruitment and the warehouse's checks."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.rendering import site_href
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
from upandgo.reports.views import Views, grouped
from upandgo.schemas.findings.gathering import EXCLUDED

_RUNS_SHOWN = 60
_OUTLIERS_SHOWN = 500


def overview(views: Views) -> dict[str, Any]:
    sites = views.rows(
        """SELECT s.*, coalesce(n.n_new, 0) AS n_new, count(r.recording_id) AS n_trials,
            count(*) FILTER (r.status = 'accepted') AS n_accepted,
            count(*) FILTER (r.status = 'flagged') AS n_flagged,
            count(*) FILTER (r.status = 'rejected') AS n_rejected,
            count(DISTINCT r.participant_id) FILTER (r.status <> 'rejected') AS n_people
        FROM sites s
        LEFT JOIN recordings r ON r.site = s.site
        LEFT JOIN site_runs n ON n.site = s.site AND n.run_id = (SELECT max(run_id) FROM runs)
        GROUP BY ALL ORDER BY s.site"""
    )
    checks = views.rows("SELECT * FROM checks ORDER BY passed, suite, expectation, detail")
    counts = ("n_people", "n_trials", "n_new", "n_accepted", "n_flagged", "n_rejected")
    return {
        "run": views.last_run,
        "totals": {name: sum(site[name] for site in sites) for name in counts},
        "unreached": [site["site"] for site in sites if not site["reached"]],
        "sites": _sites(sites),
        "problems": _problems(views),
        "cohorts": list(views.cohorts.values()),
        "recruitment": _recruitment(views, [site["site"] for site in sites]),
        "n_checks_passed": sum(check["passed"] for check in checks),
        "checks": _checks(checks),
        "runs": _runs(views),
    } | _outliers(views)


def _site() -> Field:
    return text("Site", "site", href=lambda row: site_href(row["site"]))


def _sites(sites: list[Row]) -> Table:
    return table(
        "sites",
        sites,
        [
            _site(),
            badge("Last run", lambda row: "reached" if row["reached"] else "unreachable"),
            whole("Trials", "n_trials"),
            whole("New", "n_new"),
            whole("Accepted", "n_accepted"),
            whole("Flagged", "n_flagged"),
            whole("Rejected", "n_rejected"),
            text("Last contact", lambda row: wording.moment(row["last_contact_at"])),
            text("Newest file", lambda row: wording.moment(row["newest_file_at"])),
        ],
    )


def _problems(views: Views) -> Table:
    rows = views.rows(
        """SELECT site, severity, code, title, nullif(count(DISTINCT source_path), 0) AS n_files
        FROM findings
        ANTI JOIN (SELECT recording_id FROM findings WHERE code = ?) USING (recording_id)
        WHERE severity <> 'info' GROUP BY ALL
        ORDER BY severity, n_files DESC NULLS FIRST, site, code""",
        EXCLUDED.code,
    )

    def entry(row: Row) -> str:
        return f"{site_href(row['site'])}#{row['severity']}-{row['code']}"

    return table(
        "needs-attention",
        rows,
        [
            text("Site", "site"),
            text("Cause", "title", href=entry, kind="prose"),
            badge("Severity", "severity"),
            whole("Files", "n_files"),
        ],
    )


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
