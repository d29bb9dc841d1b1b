"""Puts a site's page together, within a size that can be mailed."""

from typing import Any

from upandgo.reports import fields, wording
from upandgo.reports.folder import ReportFolder
from upandgo.reports.rendering import render
from upandgo.reports.site.people import whats_missing
from upandgo.reports.site.problems import distinct, problems, remedy, site_findings
from upandgo.reports.site.trials import SiteTrials, trial_link
from upandgo.reports.tables import Table, badge, number, percent, prose, table, text, whole
from upandgo.reports.trial_states import STATES
from upandgo.reports.views import Views
from upandgo.schemas.columns import Row
from upandgo.schemas.keys import STRATUM_SQL

MOST_BYTES = 4_950_000
# Tables are cut to the first of these lengths that leaves half of the page to the plots.
_MOST_ROWS = (None, 2000, 1000, 500, 200, 50, 10)
# The template marks the place of the trials so. No text from a site can, because that is escaped.
_TRIALS_PLACE = "<!--trials-->"
_TROUBLE_FIRST = ("rejected", "unused", "flagged")


def site_html(views: Views, site: Row, folder: ReportFolder) -> str:
    """Draw a site's page. The pages of its recordings must be in `folder` already."""
    findings = site_findings(views, site["site"])
    trials = SiteTrials(views, site["site"], findings)
    context = _report(views, site, findings, trials)
    for most_rows in _MOST_ROWS:
        frame = render("site.html", context | {"most_rows": most_rows})
        if (size := len(frame.encode(errors="replace"))) <= MOST_BYTES // 2:
            break
    return frame.replace(_TRIALS_PLACE, trials.cards(folder, MOST_BYTES - size))


def _report(views: Views, site: Row, findings: list[Row], trials: SiteTrials) -> dict[str, Any]:
    name, run = site["site"], views.last_run
    patterns = distinct(views.settings["sites"].get(name, ()), "recordings")
    files = _files(views, name, trials)
    new = [file for file in files if run and file["run_id"] == run["run_id"]]
    columns = [
        text("File", "source_path", href=trial_link),
        badge("Status", "state"),
        text("Participant", "participant_id"),
        text("Visit", "visit"),
        *([fields.condition()] if views.has_conditions else []),
        text("Trial", "trial"),
    ]
    return {
        "study": views.study,
        "site": site,
        "run": run,
        "patterns": patterns,
        "needs_log": any("{participant" not in pattern for pattern in patterns),
        "n_trials": {state: sum(t["state"] == state for t in trials.all) for state in STATES},
        "n_new": sum(file["recording_id"] is not None for file in new),
        "subjects": trials.subjects(),
        "reviews": trials.reviews(),
        "new": table("new-files", new, columns),
        "all_are_new": len(new) == len(files),
        "files": table("files", files, [*columns, prose("Cause", "cause"), remedy("remedy")]),
        "devices": _devices(views, name),
        **problems(findings, trial_link),
        **whats_missing(views, name),
    }


def _files(views: Views, site: str, trials: SiteTrials) -> list[Row]:
    """List each trial, and each file that holds none, with those that have a problem first."""
    others = views.rows(
        """WITH others AS (
            SELECT source_path, role, run_id FROM files WHERE site = $1
            UNION ALL BY NAME
            SELECT DISTINCT source_path FROM findings
            WHERE site = $1 AND source_path NOT IN (SELECT source_path FROM files WHERE site = $1)
        )
        SELECT * FROM others
        ANTI JOIN (SELECT source_path FROM recordings WHERE site = $1) USING (source_path)
        WHERE source_path IS NOT NULL ORDER BY ALL""",
        site,
    )
    no_trial = dict.fromkeys(("recording_id", "participant_id", "visit", "test_condition", "trial"))
    files = []
    for row in (*trials.all, *(no_trial | other for other in others)):
        own = trials.findings_of(row)
        grave = [f for f in own if f["severity"] != "info" and not f["accepted"]]
        # A file that gave no trial is explained by whatever is known of it.
        causes = grave if row["recording_id"] else grave or own
        remedies = dict.fromkeys(
            "Ask the data manager." if cause["is_for_manager"] else cause["suggestion"]
            for cause in causes
        )
        files.append(
            {
                **row,
                "state": row.get("state") or _state_without_trial(row["role"], grave),
                "cause": "\n".join(distinct(causes, "title")) or None,
                "remedy": "\n".join(remedies) or None,
            }
        )
    places = {state: place for place, state in enumerate(_TROUBLE_FIRST)}
    return sorted(
        files,
        key=lambda f: (places.get(f["state"], len(places)), f["source_path"], f["trial"] or ""),
    )


def _state_without_trial(role: str | None, grave: list[Row]) -> str:
    if role == "table":
        return "flagged" if grave else "accepted"
    return "rejected" if any(finding["severity"] == "error" for finding in grave) else "unused"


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
            text("Format", lambda row: wording.format_label(row["device"])),
            number("Lowest rate (Hz)", "lowest_hz", 1),
            number("Highest rate (Hz)", "highest_hz", 1),
            text("Units", lambda row: wording.units(row["acc_unit"], row["gyro_unit"])),
            text("Mount", lambda row: row["mount"] or None),
            percent("Most samples lost", "lost_share"),
        ],
    )
