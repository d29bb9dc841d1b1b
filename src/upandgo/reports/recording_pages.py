"""Draws the pages of those of a study's recordings that have changed."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from upandgo.reports import wording
from upandgo.reports.charts.signals import Signals
from upandgo.reports.folder import ReportFolder
from upandgo.reports.recording import device_facts, feature_rows, trial_view
from upandgo.reports.rendering import page_digest, recording_page, render, site_href
from upandgo.reports.tables import Cell, Row
from upandgo.reports.views import Views, grouped, stratum_key, stratum_of
from upandgo.schemas.keys import STRATUM_SQL
from upandgo.schemas.protocols import PROTOCOLS

_BATCH = 250
# All that a page shows of its own recording. The same queries give the page's digest, so nothing
# can be shown that the digest misses.
_PARTS = {
    "recording": f"""
        SELECT recording_id, site, source_path, sha256, participant_id, visit, trial, cohort,
            {STRATUM_SQL}, path_m, status, method, format, rate_hz, duration_s, acc_unit,
            gyro_unit, lost_share, mount, signal_path, measurement_key
        FROM recordings""",
    "findings": """
        SELECT r.recording_id, code, severity, title, message, suggestion
        FROM findings f JOIN recordings r ON r.recording_id = f.recording_id
        UNION ALL
        SELECT r.recording_id, code, severity, title, message, suggestion
        FROM findings f JOIN recordings r USING (site, source_path) WHERE f.recording_id IS NULL""",
    "segments": """
        SELECT recording_id, method, phase_order, phase, start_s, end_s, angle_deg, corrected,
            cut_off
        FROM segments""",
    "conditions": """
        SELECT recording_id, condition, passed
        FROM conditions SEMI JOIN recordings USING (recording_id, method)""",
    "references": "SELECT recording_id, start_s, end_s, phase FROM reference_segments",
    "features": "SELECT recording_id, feature, value FROM features",
}


def write_recording_pages(views: Views, folder: ReportFolder, output: Path) -> None:
    dictionary = feature_rows(views.features.values())
    shared = page_digest([views.study, views.has_conditions, dictionary])
    stale = {}
    for row in _digests(views):
        colour = views.colour(row["cohort"])
        digest = page_digest([shared, colour, row["digest"]])
        if not folder.keep_if_current(recording_page(row["recording_id"]), digest):
            stale[row["recording_id"]] = digest
    ids = list(stale)
    for first in range(0, len(ids), _BATCH):
        batch = ids[first : first + _BATCH]
        parts = {name: _read(views, sql, batch) for name, sql in _PARTS.items()}
        for recording_id in batch:
            own = {name: rows.get(recording_id, []) for name, rows in parts.items()}
            context = _page(views, own, dictionary, output)
            # A page without its signal is tried again on the next night.
            digest = "unfinished" if context["signal_is_lost"] else stale[recording_id]
            folder.write(recording_page(recording_id), digest, render("recording.html", context))


def _digests(views: Views) -> list[Row]:
    rows = " UNION ALL ".join(
        f"SELECT recording_id, md5_number_lower(part::VARCHAR) AS hash FROM ({sql}) part"
        for sql in _PARTS.values()
    )
    return views.rows(
        f"""SELECT recording_id, cohort, digest
        FROM (SELECT recording_id, sum(hash)::VARCHAR AS digest FROM ({rows}) GROUP BY ALL)
        JOIN recordings USING (recording_id) ORDER BY recording_id"""
    )


def _read(views: Views, sql: str, recording_ids: list[str]) -> dict[str, list[Row]]:
    rows = views.rows(
        f"SELECT * FROM ({sql}) WHERE recording_id IN (SELECT unnest(?)) ORDER BY ALL",
        recording_ids,
    )
    return grouped(rows, "recording_id")


def _page(
    views: Views,
    parts: dict[str, list[Row]],
    dictionary: Sequence[tuple[str, str, str]],
    output: Path,
) -> dict[str, Any]:
    recording = parts["recording"][0]
    by_method = grouped(parts["segments"], "method")
    segments = by_method.pop(recording["method"], [])
    signals = _signals(output / recording["signal_path"]) if recording["signal_path"] else None
    stratum = stratum_of(recording)
    facts = [
        ("Site", Cell(recording["site"], href=site_href(recording["site"], "../"))),
        (
            "Cohort",
            Cell(recording["cohort"] or "unknown", colour=views.colour(recording["cohort"])),
        ),
        ("Test", Cell(views.label(stratum))),
        ("Path, one way", Cell(f"{recording['path_m']} m")),
        *device_facts(recording),
    ]
    return {
        "study": views.study,
        "recording": recording,
        "stratum_key": stratum_key(stratum),
        "facts": facts,
        "signal_is_lost": bool(recording["signal_path"]) and signals is None,
        "corrections": _corrections(recording, segments),
        "trial": trial_view(
            signals=signals,
            method=recording["method"],
            segments=segments,
            findings=parts["findings"],
            conditions=parts["conditions"],
            values={row["feature"]: row["value"] for row in parts["features"]},
            dictionary=dictionary,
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


def _corrections(recording: Row, segments: Sequence[Row]) -> dict[str, str]:
    """Rows of the site's `corrections` table, ready to copy."""
    key = {name: recording[name] for name in ("participant_id", "visit", "trial", "test")}
    header = [*key, "action", "phase", "start_s", "end_s", "reason", "placement"]
    # A spreadsheet would run a pasted id that starts like a formula.
    trial = [
        f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) else cell for cell in key.values()
    ]
    times = [(row["phase"], f"{row['start_s']:.2f}", f"{row['end_s']:.2f}") for row in segments]
    if not times:
        times = [(phase, "", "") for phase in PROTOCOLS[recording["test"]].phase_names]
    ending = ("your reason", recording["placement"])
    return {
        "header": ",".join(header),
        "exclude": _csv([[*trial, "exclude", "", "", "", *ending]]),
        "set": _csv([*trial, "set", *phase, *ending] for phase in times),
    }


def _csv(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().rstrip("\n")


def ranges_script(views: Views) -> str:
    """The reference cohort's ranges, which the recordings' pages load.

    They move whenever a person joins that cohort. Kept in one file, they redraw no page.
    """
    ranges: dict[str, dict[str, Any]] = {}
    for stratum in views.strata:
        rows = views.of_stratum(
            "reference_values",
            stratum,
            "cohort = ? AND p5 IS NOT NULL",
            views.study["reference_cohort"],
        )
        ranges[stratum_key(stratum)] = {
            " ".join(filter(None, (row["feature"], row["path_m"]))): [
                wording.number(row["p5"]),
                wording.number(row["p95"]),
                row["n"],
            ]
            for row in rows
        }
    return f"const REFERENCE_RANGES = {json.dumps(ranges, separators=(',', ':'))};"
