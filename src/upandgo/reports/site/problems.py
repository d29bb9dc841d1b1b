"""A site's findings, as one entry for each cause, for the coordinator or for the data manager."""

from collections.abc import Callable, Iterable
from typing import Any

from upandgo.reports.plain_words import (
    is_for_data_manager,
    names_a_setting,
    plain,
    plain_finding,
)
from upandgo.reports.review import can_be_accepted
from upandgo.reports.tables import Field, prose, table, text
from upandgo.reports.trial_states import OPEN_FINDINGS
from upandgo.reports.views import Views, grouped
from upandgo.schemas.columns import Row
from upandgo.schemas.findings.gathering import EXCLUDED
from upandgo.schemas.findings.kind import GRAVEST_FIRST

Link = Callable[[Row], str | None]


def site_findings(views: Views, site: str) -> list[Row]:
    """Read a site's findings in plain words. `exact_remedy` keeps the names of settings."""
    rows = views.rows(
        f"""SELECT f.*, r.trial, o.code IS NOT NULL AS is_open
        FROM findings f LEFT JOIN recordings r USING (recording_id)
        LEFT JOIN (
            SELECT DISTINCT source_path, recording_id, code FROM {OPEN_FINDINGS} WHERE site = $1
        ) o ON o.code = f.code AND o.source_path IS NOT DISTINCT FROM f.source_path
            AND o.recording_id IS NOT DISTINCT FROM f.recording_id
        WHERE f.site = $1
        ORDER BY list_position($2, severity), f.source_path, f.recording_id, f.code, message""",
        site,
        list(GRAVEST_FIRST),
    )
    return [
        plain_finding(row)
        | {
            "is_for_manager": is_for_data_manager(row),
            "exact_remedy": plain(row["suggestion"], keep_settings=True),
        }
        for row in rows
    ]


def problems(findings: list[Row], link: Link) -> dict[str, Any]:
    """Sort the findings into the sections of the page."""
    exclusions = [finding for finding in findings if finding["code"] == EXCLUDED.code]
    excluded = set(distinct(exclusions, "recording_id"))
    remarks = [f for f in findings if f["severity"] == "info" and f["recording_id"] not in excluded]
    still_open = [finding for finding in findings if finding["is_open"]]

    def entries(cases: list[Row], *, for_manager: bool) -> list[Row]:
        return _entries([case for case in cases if case["is_for_manager"] == for_manager], link)

    shared = [f for f in still_open if not f["is_for_manager"]]
    return {
        "problems": entries(still_open, for_manager=False),
        "remarks": [*_entries(exclusions, link), *entries(remarks, for_manager=False)],
        "managers_problems": entries(still_open, for_manager=True),
        "managers_remarks": entries(remarks, for_manager=True),
        "settings_to_check": [
            (title, remedy)
            for title, remedy in grouped(shared, "title", "exact_remedy")
            if names_a_setting(remedy)
        ],
    }


def remedy(column: str) -> Field:
    """Show our own advice, without the backticks that a sentence outside a table sets as code."""
    return prose("Remedy", lambda row: row[column] and row[column].replace("`", ""))


def distinct(rows: Iterable[Row], column: str) -> list[str]:
    return list(dict.fromkeys(row[column] for row in rows))


def _seen(finding: Row) -> str:
    """Return the message without the file's name, which stands beside it."""
    return str(finding["message"]).removeprefix(f"{finding['source_path']}: ")


def _entries(findings: list[Row], link: Link) -> list[Row]:
    """Make one entry for each cause, with the gravest and the commonest first."""
    entries: list[Row] = []
    for (severity, code), own in grouped(findings, "severity", "code").items():
        cases = [c | {"suggestion": c["exact_remedy"]} if c["is_for_manager"] else c for c in own]
        remedies = distinct(cases, "suggestion")
        columns = [text("File", "source_path", href=link), prose("What was seen", _seen)]
        if len(grouped(cases, "source_path", "trial")) > len(distinct(cases, "source_path")):
            columns.insert(1, text("Trial", "trial"))
        if len(remedies) > 1:
            columns.append(remedy("suggestion"))
        entries.append(
            {
                "severity": severity,
                "code": code,
                "badge": "excluded" if code == EXCLUDED.code else severity,
                "title": cases[0]["title"],
                "n_files": len({case["source_path"] for case in cases} - {None}),
                "n_acceptable": len(distinct(filter(can_be_accepted, cases), "recording_id")),
                "remedy": remedies[0] if len(remedies) == 1 else None,
                "cases": table(code, cases, columns),
            }
        )
    return sorted(
        entries, key=lambda e: (GRAVEST_FIRST.index(e["severity"]), -e["n_files"], e["code"])
    )
