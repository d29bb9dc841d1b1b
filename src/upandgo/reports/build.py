"""Writes a study's reports folder from its warehouse."""

from collections.abc import Mapping
from functools import partial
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
# These take long to gather, and show nothing of a run itself.
_ANALYSIS_PAGES = {
    "validity.html": validity_report,
    "cohorts.html": cohorts_report,
    "correlations.html": correlations_report,
    "explorer.html": explorer_report,
}
# Those pages show nothing of these tables, except of `study`, which is digested in part.
_NOT_IN_ANALYSIS_PAGES = [
    *("runs", "site_runs", "sites", "files", "site_tables", "study"),
    *("checks", "check_inputs", "change_log", "steps", "trial_evidence"),
]
# These settings hold paths, which change when the study's folder is moved.
_SETTINGS_WITH_PATHS = ("sites", "output", "models")
# Most queries join these views, so each is computed once, as a table of the same name.
_COMPUTED_ONCE = ("recordings", "findings")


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
        for view in _COMPUTED_ONCE:
            connection.execute(f"CREATE TEMP TABLE {view} AS FROM warehouse.{view} ORDER BY site")
        views = Views(connection)
        assets = {name: str(asset(name)) for name in ASSETS} | {"ranges.js": ranges_script(views)}
        for name, text in assets.items():
            folder.write_if_changed(f"assets/{name}", text)
        write_recording_pages(views, folder, output)
        write_participant_pages(views, folder)
        for site in views.rows("SELECT * FROM sites ORDER BY site"):
            folder.write_if_changed(site_page(site["site"]), site_html(views, site, folder))
        write = partial(_write_analysis_pages, views, folder)
        folder.write_together(".analysis-pages", _analysis_inputs(views), write)
        _write_page(views, folder, "methods.html", "methods.html", methods_report(views))
        # The overview comes last, because it is where a reader starts.
        _write_page(views, folder, "index.html", "overview.html", overview(views))
    folder.sweep("sites", "participants", "recordings", "assets")


def _write_page(
    views: Views, folder: ReportFolder, name: str, template: str, shown: Mapping[str, Any]
) -> None:
    context = {"study": views.study, **shown}
    if not folder.keep_if_current(name, digest := page_digest(context)):
        folder.write(name, digest, render(template, context))


def _write_analysis_pages(views: Views, folder: ReportFolder) -> None:
    for name, text in explorer_scripts(views):
        folder.write_if_changed(f"assets/{name}", text)
    for name, report in _ANALYSIS_PAGES.items():
        _write_page(views, folder, name, name, report(views))


def _analysis_inputs(views: Views) -> str:
    """Digest every table that the analyses' pages can show."""
    tables = views.tuples(
        """SELECT schema_name || '.' || table_name FROM duckdb_tables()
        WHERE database_name = 'warehouse' AND NOT list_contains(?, table_name)""",
        _NOT_IN_ANALYSIS_PAGES,
    )
    sums = " UNION ALL ".join(
        f"SELECT '{table}', sum(hash(hash(whole_row)))::VARCHAR FROM {table} whole_row"
        for (table,) in tables
    )
    study = views.rows("SELECT * EXCLUDE (settings) FROM study")
    settings = views.settings | dict.fromkeys(_SETTINGS_WITH_PATHS)
    return page_digest([study, settings, views.tuples(f"{sums} ORDER BY ALL")])
