"""Draws the pages of those of a study's recordings that have changed."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from markupsafe import Markup

from upandgo.reports.charts.signal_plot import StepMark
from upandgo.reports.charts.signals import Signals
from upandgo.reports.folder import ReportFolder
from upandgo.reports.plain_words import plain_finding
from upandgo.reports.recording import FeatureLine, device_facts, feature_lines, trial_view
from upandgo.reports.redrawing import PageQueries
from upandgo.reports.rendering import (
    page_digest,
    participant_href,
    recording_page,
    render,
    site_href,
)
from upandgo.reports.review import REVIEW_COLUMNS, editable_phases, review_subject, reviews_table
from upandgo.reports.tables import Cell
from upandgo.reports.trial_states import TRIALS
from upandgo.reports.views import Views, grouped, stratum_key, stratum_of
from upandgo.schemas.keys import STRATUM_SQL

_FINDING = """code, severity, title, message, suggestion, f.recording_id, f.source_path, accepted,
    accepted_by, accepted_on, accepted_reason"""
_QUERIES = PageQueries(
    rows={
        "recording": f"""
            SELECT recording_id AS subject, recording_id, site, source_path, sha256, participant_id,
                visit, trial, cohort, {STRATUM_SQL}, path_m, set_duration_s, recorded_on, status,
                method, format, rate_hz, duration_s, acc_unit, gyro_unit, lost_share, mount,
                signal_path, measurement_key, state
            FROM {TRIALS}""",
        "findings": f"""
            SELECT recording_id AS subject, {_FINDING} FROM findings f
            WHERE recording_id IS NOT NULL
            UNION ALL
            SELECT r.recording_id, {_FINDING}
            FROM findings f JOIN recordings r USING (site, source_path)
            WHERE f.recording_id IS NULL""",
        "segments": """
            SELECT recording_id AS subject, method, phase_order, phase, start_s, end_s, angle_deg,
                corrected, cut_off
            FROM segments""",
        "conditions": """
            SELECT recording_id AS subject, condition, passed
            FROM conditions SEMI JOIN recordings USING (recording_id, method)""",
        "references": """
            SELECT recording_id AS subject, start_s, end_s, phase FROM reference_segments""",
        "reviews": f"""
            SELECT recording_id AS subject, {REVIEW_COLUMNS} FROM recording_corrections
            WHERE recording_id IS NOT NULL""",
    },
    tuples={
        "features": "SELECT recording_id AS subject, feature, value FROM features",
        "steps": "SELECT recording_id AS subject, time_s, side FROM steps",
    },
)
# The template puts these around the plot. No text from a site can, because that is escaped.
_PLOT_START, _PLOT_END = "<!--plot-->", "<!--/plot-->"


def write_recording_pages(views: Views, folder: ReportFolder, output: Path) -> None:
    """Draw the page of each recording whose rows have changed."""
    lines = feature_lines(views.features.values())
    shared = page_digest([views.study, views.has_conditions, views.primary_features, lines])
    stale = {}
    for recording_id, cohort, rows_digest in views.tuples(
        f"""SELECT recording_id, cohort, digest
        FROM ({_QUERIES.digests}) JOIN recordings ON recording_id = subject ORDER BY ALL"""
    ):
        digest = page_digest([shared, views.colour(cohort), rows_digest])
        if not folder.keep_if_current(recording_page(recording_id), digest):
            stale[recording_id] = digest
    for recording_id, parts in _QUERIES.read(views, list(stale)):
        context = _page(views, parts, lines, output)
        # A page without its signal is tried again on the next run.
        digest = "unfinished" if context["signal_is_lost"] else stale[recording_id]
        folder.write(recording_page(recording_id), digest, render("recording.html", context))


def drawn_plot(folder: ReportFolder, recording_id: str) -> Markup:
    """Take a trial's plot from its page, so that a site's page need not draw it again."""
    page = folder.read(recording_page(recording_id))
    return Markup(page.partition(_PLOT_START)[2].partition(_PLOT_END)[0])


def _page(
    views: Views, parts: dict[str, list[Any]], lines: list[FeatureLine], output: Path
) -> dict[str, Any]:
    recording = parts["recording"][0]
    site, cohort, stratum = recording["site"], recording["cohort"], stratum_of(recording)
    by_method = grouped(parts["segments"], "method")
    segments = by_method.pop(recording["method"], [])
    signals = _signals(output / recording["signal_path"]) if recording["signal_path"] else None
    findings = [plain_finding(finding) for finding in parts["findings"]]
    name = views.trial_name(recording)
    set_time_s = recording["set_duration_s"]
    # A person who is not in the site's table has no cohort and no page.
    person_href = cohort and participant_href(site, recording["participant_id"], "../")
    return {
        "study": views.study,
        "recording": recording,
        "stratum_key": stratum_key(stratum),
        "about": [
            Cell(views.label(stratum)),
            Cell(f"{recording['path_m']} m path"),
            *([Cell(f"{set_time_s:g} s set time")] if set_time_s else []),
            *([Cell(str(recording["recorded_on"]))] if recording["recorded_on"] else []),
            Cell(cohort or "No cohort", colour=views.colour(cohort)),
            Cell(f"Site {site}", href=site_href(site, "../")),
            *([Cell("All results of this person", href=person_href)] if person_href else []),
        ],
        "facts": device_facts(recording),
        "signal_is_lost": bool(recording["signal_path"]) and signals is None,
        "subject": review_subject(recording, name, findings, len(parts["reviews"])),
        "editable": editable_phases(recording["test"], segments),
        "reviews": parts["reviews"] and reviews_table(parts["reviews"]),
        "trial": trial_view(
            name=name,
            signals=signals,
            is_accepted=recording["status"] == "accepted",
            method=recording["method"],
            segments=segments,
            steps=[StepMark(*step) for step in sorted(parts["steps"], key=lambda step: step[0])],
            findings=findings,
            conditions=parts["conditions"],
            values=dict(parts["features"]),
            lines=lines,
            primary_features=views.primary_features,
            references=parts["references"],
            other_methods=by_method,
        ),
    }


def _signals(path: Path) -> Signals | None:
    import pyarrow
    import pyarrow.parquet

    names = [field.name for field in fields(Signals)]
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            columns = file.read(names, use_threads=False)
    except (OSError, pyarrow.ArrowInvalid):
        return None
    return Signals(**{name: columns[name].to_numpy() for name in names})
