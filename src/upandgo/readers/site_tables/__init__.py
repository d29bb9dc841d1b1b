"""Read a site's table: its good rows, and a finding for each fault."""

from collections.abc import Callable, Collection, Sequence

import pandas as pd

from upandgo.readers.site_tables.cells import is_missing
from upandgo.readers.site_tables.codes import apply_aliases, drop_undeclared_conditions
from upandgo.readers.site_tables.context import TableContext
from upandgo.readers.site_tables.duplicates import merge_duplicates
from upandgo.readers.site_tables.faults import Faults
from upandgo.readers.site_tables.header import find_header
from upandgo.readers.site_tables.rows import TextRows, used_cells
from upandgo.readers.site_tables.sheet import read_sheet
from upandgo.readers.site_tables.validation import as_frame, valid_values
from upandgo.readers.site_tables.values import typed_values
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.tables import NO_SCALE_IN_SCORES, TABLE_ROW_AMBIGUOUS
from upandgo.schemas.site_tables import CONDITION, SiteTable, site_table
from upandgo.schemas.study import RecordingGroup, Study


def read_site_table(
    table: str,
    file_name: str,
    data: bytes,
    study: Study,
    *,
    groups: Sequence[RecordingGroup] = (),
    people: Collection[str] = (),
    leave_out: Callable[[str], bool] | None = None,
    withheld_files: list[str] | None = None,
) -> tuple[pd.DataFrame, tuple[Finding, ...]]:
    """Return the good rows, with all of the table's own columns and no others; `scores` is long.

    The index is the row's number in a spreadsheet. `groups` are those of the table's source, and
    `people` are the site's listed ids. Rows whose participant `leave_out` is true for are dropped
    before any check, and the files that they name are added to `withheld_files`. Raises
    `Rejected` if the table as a whole cannot be read.
    """
    context = TableContext(
        study=study,
        aliases=study.aliases_for(*groups),
        id_column=next((group.id_column for group in groups if group.id_column), None),
        people=people,
        leave_out=leave_out,
        withheld_files=[] if withheld_files is None else withheld_files,
    )
    layout, faults = site_table(table, study), Faults(file_name)
    sheet = read_sheet(data, layout, faults)
    header = find_header(sheet.rows, layout, context, faults)
    texts = used_cells(sheet, header, layout, context, faults)
    if name := layout.value_column:
        texts = {number: row for number, row in texts.items() if not is_missing(row[name])}
    apply_aliases(texts, header, context, faults)
    # In a log, the column is about the trials. Ignoring it there would pool the conditions.
    if table != "trial_log":
        drop_undeclared_conditions(texts, study, faults)
    if table == "corrections":
        _clear_phases_of_exclusions(texts, faults)
    if table == "scores" and texts and header.places.keys() <= set(layout.key):
        scales = ", ".join(study.all_scales)
        faults.in_table(NO_SCALE_IN_SCORES, f"The table has none of the columns {scales}.")

    values, lost = typed_values(texts, layout, context, faults)
    values = valid_values(values, layout, faults, lost)
    merged = merge_duplicates(values, layout, context, faults, events=header.has_events)
    if len(merged) < len(values):
        # A start from one row may lie after the end from another.
        merged = valid_values(merged, layout, faults, set())
    frame = as_frame(merged, layout)
    return _long_scores(frame, layout) if table == "scores" else frame, faults.findings()


def _clear_phases_of_exclusions(texts: TextRows, faults: Faults) -> None:
    for number, row in texts.items():
        given = [
            name for name in ("phase", "start_s", "end_s") if not is_missing(row.get(name, ""))
        ]
        if row["action"].casefold() == "exclude" and given:
            row |= dict.fromkeys(given, "")
            problem = "`exclude` comes with a phase or a time"
            faults.in_row(TABLE_ROW_AMBIGUOUS, number, problem, "The whole trial is excluded.")


def _long_scores(wide: pd.DataFrame, layout: SiteTable) -> pd.DataFrame:
    long = wide.melt(list(layout.key), var_name="scale", value_name="value", ignore_index=False)
    long = long[[*long.columns.drop(CONDITION), CONDITION]]
    return long.dropna(subset="value").astype({"scale": "str"}).sort_index(kind="stable")
