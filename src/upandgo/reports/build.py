"""Writes a study's reports folder from its warehouse."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import duckdb

from upandgo.reports.cohorts.page import cohorts_report
from upandgo.reports.correlations import correlations_report
from upandgo.reports.explorer import explorer_report, explorer_scripts
from upandgo.reports.folder import ReportFolder
from upandgo.reports.methods import methods_report
from upandgo.reports.overview import overview
from upandgo.reports.participant_pages import write_participant_pages
from upandgo.reports.ranges import ranges_script
from upandgo.reports.recording_pages import write_recording_pages
from upandgo.reports.rendering import ASSETS, asset, page_digest, render, site_page
from upandgo.reports.site.page import site_html
from upandgo.reports.validity.page import validity_report
from upandgo.reports.views import Views
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.access import sql_text

# Past this DuckDB spills to disk, so that a study of 100,000 trials needs under 4 GB in all.
_LIMITS: dict[str, Any] = {"memory_limit": "1500MB", "threads": 2}
# The overview comes last: it is where a reader starts.
_STUDY_PAGES: tuple[tuple[str, str, Callable[[Views], Mapping[str, Any]]], ...] = (
    ("validity.html", "validity.html", validity_report),
    ("cohorts.html", "cohorts.html", cohorts_report),
    ("correlations.html", "correlations.html", correlations_report),
    ("methods.html", "methods.html", methods_report),
    ("explorer.html", "explorer.html", explorer_report),
    ("index.html", "overview.html", overview),
)


def write_reports(warehouse: Path, output: Path) -> None:
    """Bring `output/reports` up to date, drawing only the pages that would change.

    A page is written before the pages that lead to it, and deleted after them, so a reader who
    browses meanwhile, or after a crash, meets no broken link.
    """
    paths = OutputFolder(output)
    folder = ReportFolder(paths.reports)
    with duckdb.connect(
        config=_LIMITS | {"temp_directory": str(paths.scratch / "spill")}
    ) as connection:
        connection.execute(f"ATTACH {sql_text(warehouse)} AS warehouse (READ_ONLY); USE warehouse")
        connection.execute("SET enable_progress_bar = false")
        views = Views(connection)
        assets = {name: str(asset(name)) for name in ASSETS} | {"ranges.js": ranges_script(views)}
        for name, text in assets.items():
            folder.write_if_changed(f"assets/{name}", text)
        for name, text in explorer_scripts(views):
            folder.write_if_changed(f"assets/{name}", text)
        write_recording_pages(views, folder, output)
        write_participant_pages(views, folder)
        for site in views.rows("SELECT * FROM sites ORDER BY site"):
            folder.write_if_changed(site_page(site["site"]), site_html(views, site, folder))
        for name, template, report in _STUDY_PAGES:
            context = {"study": views.study, **report(views)}
            if not folder.keep_if_current(name, digest := page_digest(context)):
                folder.write(name, digest, render(template, context))
    folder.sweep("sites", "participants", "recordings", "assets")
