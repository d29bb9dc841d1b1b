"""A site's page. It is mailed alone, so every query here asks for that one site's rows."""

from collections.abc import Iterable
from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.rendering import recording_href
from upandgo.reports.tables import (
    Field,
    Row,
    Table,
    badge,
    number,
    percent,
    prose,
    table,
    text,
    whole,
)
from upandgo.reports.views import Views, grouped
from upandgo.schemas.findings.gathering import EXCLUDED
from upandgo.schemas.findings.kind import GRAVEST_FIRST
from upandgo.schemas.keys import STRATUM_SQL


def site_report(views: Views, site: Row) -> dict[str, Any]:
    name = site["site"]
    findings = views.rows(
        """SELECT f.*, r.trial FROM findings f LEFT JOIN recordings r USING (recording_id)
        WHERE f.site = ?
        ORDER BY list_position(?, severity), f.source_path, recording_id, code, message""",
        name,
        list(GRAVEST_FIRST),
    )
    files = _files(views, name, findings)
    new = [file for file in files if views.last_run and file["run_id"] == views.last_run["run_id"]]
    statuses = grouped((file for file in files if file["recording_id"]), "status")
    # An exclusion is a decision, which settles whatever else was wrong with the trial.
    exclusions = [finding for finding in findings if finding["code"] == EXCLUDED.code]
    settled = set(_distinct(exclusions, "recording_id"))
    entries = _entries([finding for finding in findings if finding["recording_id"] not in settled])
    return {
        "site": site,
        "run": views.last_run,
        "patterns": _distinct(views.settings["sites"].get(name, ()), "recordings"),
        "n_trials": {status: len(trials) for status, trials in statuses.items()},
        "n_new": sum(file["recording_id"] is not None for file in new),
        "problems": [entry for entry in entries if entry["severity"] != "info"],
        "remarks": [*_entries(exclusions), *(e for e in entries if e["severity"] == "info")],
        "new": table("new-files", new, _file_fields()),
        "all_are_new": len(new) == len(files),
        "files": table(
            "files", files, [*_file_fields(), prose("Cause", "cause"), _remedy("remedy")]
        ),
        "people": _incomplete_people(views, name),
        "devices": _devices(views, name),
    }


def _link(row: Row) -> str | None:
    return recording_href(row["recording_id"], "../")


def _seen(finding: Row) -> str:
    """The message, less the file's name, which stands beside it."""
    return str(finding["message"]).removeprefix(f"{finding['source_path']}: ")


def _remedy(column: str) -> Field:
    """Our own advice, without the backticks that a sentence outside a table sets as code."""
    return prose("Remedy", lambda row: row[column] and row[column].replace("`", ""))


def _distinct(rows: Iterable[Row], column: str) -> list[str]:
    return list(dict.fromkeys(row[column] for row in rows))


def _entries(findings: list[Row]) -> list[Row]:
    """One entry for each cause, however many files have it: the gravest and commonest first."""
    entries: list[Row] = []
    for (severity, code), cases in grouped(findings, "severity", "code").items():
        remedies = _distinct(cases, "suggestion")
        columns = [text("File", "source_path", href=_link), prose("What was seen", _seen)]
        if len({(case["source_path"], case["trial"]) for case in cases}) > len(
            _distinct(cases, "source_path")
        ):
            columns.insert(1, text("Trial", "trial"))
        if len(remedies) > 1:
            columns.append(_remedy("suggestion"))
        entries.append(
            {
                "severity": severity,
                "code": code,
                "title": cases[0]["title"],
                "n_files": len({case["source_path"] for case in cases} - {None}),
                "remedy": remedies[0] if len(remedies) == 1 else None,
                "cases": table(code, cases, columns),
            }
        )
    return sorted(
        entries, key=lambda e: (GRAVEST_FIRST.index(e["severity"]), -e["n_files"], e["code"])
    )


def _files(views: Views, site: str, findings: list[Row]) -> list[Row]:
    """A row for each trial, and one for each file that holds none."""
    rows = views.rows(
        """WITH trials AS (
            SELECT source_path, recording_id, participant_id, visit, trial, status, run_id,
                'recording' AS role
            FROM recordings WHERE site = $1
        ), others AS (
            SELECT source_path, role, run_id FROM files WHERE site = $1
            UNION ALL BY NAME
            SELECT DISTINCT source_path FROM findings
            WHERE site = $1 AND source_path NOT IN (SELECT source_path FROM files WHERE site = $1)
        )
        SELECT * FROM trials
        UNION ALL BY NAME
        SELECT * FROM others ANTI JOIN trials USING (source_path) WHERE source_path IS NOT NULL
        ORDER BY source_path, trial, recording_id, role, run_id""",
        site,
    )
    by_place = grouped(findings, "source_path", "recording_id")
    files: list[Row] = []
    for row in rows:
        places = dict.fromkeys((row["source_path"], key) for key in (row["recording_id"], None))
        own = [finding for place in places for finding in by_place.get(place, [])]
        grave = [finding for finding in own if finding["severity"] != "info"]
        # A file that gave no trial is explained by whatever is known of it.
        causes = grave if row["recording_id"] else grave or own
        files.append(
            {
                **row,
                "status": row["status"] or _status_without_trial(row["role"], grave),
                "cause": "\n".join(_distinct(causes, "title")) or None,
                "remedy": "\n".join(_distinct(causes, "suggestion")) or None,
            }
        )
    order = ("rejected", "unused", "flagged")
    return sorted(files, key=lambda f: order.index(f["status"]) if f["status"] in order else 3)


def _status_without_trial(role: str | None, grave: list[Row]) -> str:
    if role == "table":
        return "flagged" if grave else "accepted"
    return "rejected" if any(finding["severity"] == "error" for finding in grave) else "unused"


def _file_fields() -> list[Field]:
    return [
        text("File", "source_path", href=_link),
        badge("Status", "status"),
        text("Participant", "participant_id"),
        text("Visit", "visit"),
        text("Trial", "trial"),
    ]


def _incomplete_people(views: Views, site: str) -> Table:
    rows = views.rows(
        """SELECT participant_id, cohort,
            (SELECT list(status) FROM recordings r
                WHERE r.site = p.site AND r.participant_id = p.participant_id) AS statuses,
            (SELECT list(scale) FROM scores s WHERE s.site = p.site
                AND s.participant_id = p.participant_id AND value IS NOT NULL) AS scales
        FROM participants p WHERE site = ? ORDER BY participant_id""",
        site,
    )

    def lacks_recording(person: Row) -> str | None:
        if not person["statuses"]:
            return "none sent"
        return "all rejected" if set(person["statuses"]) == {"rejected"} else None

    def lacks_scores(person: Row) -> str | None:
        wanted = views.settings["cohorts"].get(person["cohort"], {}).get("scales", ())
        lacking = [scale for scale in wanted if scale not in (person["scales"] or ())]
        return f"no {', '.join(lacking)}" if lacking else None

    return table(
        "people-with-something-missing",
        [person for person in rows if lacks_recording(person) or lacks_scores(person)],
        [
            text("Participant", "participant_id"),
            fields.cohort(views),
            text("Recordings", lambda person: lacks_recording(person) or "measured"),
            text("Scores", lambda person: lacks_scores(person) or "none missing"),
        ],
    )


def _devices(views: Views, site: str) -> Table:
    rows = views.rows(
        f"""SELECT {STRATUM_SQL}, device, acc_unit, gyro_unit, mount, count(*) AS n,
            min(rate_hz) AS lowest_hz, max(rate_hz) AS highest_hz, max(lost_share) AS lost_share
        FROM recordings WHERE site = ? AND rate_hz IS NOT NULL GROUP BY ALL
        ORDER BY {STRATUM_SQL}, n DESC, device, acc_unit, gyro_unit, mount""",
        site,
    )
    return table(
        "devices",
        rows,
        [
            fields.stratum(views),
            whole("Trials", "n"),
            text("Format", "device"),
            number("Lowest rate (Hz)", "lowest_hz", 1),
            number("Highest rate (Hz)", "highest_hz", 1),
            text("Units", lambda row: wording.units(row["acc_unit"], row["gyro_unit"])),
            text("Mount", lambda row: row["mount"] or None),
            percent("Most samples lost", "lost_share"),
        ],
    )
