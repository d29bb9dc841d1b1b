"""Take the cells of the used columns from the rows under a header."""

from collections import defaultdict

from upandgo.readers.site_tables import cells
from upandgo.readers.site_tables.context import TableContext
from upandgo.readers.site_tables.faults import ROW_SKIPPED, Faults, quoted
from upandgo.readers.site_tables.header import Header, cell_at
from upandgo.readers.site_tables.sheet import Sheet
from upandgo.schemas.findings.tables import (
    TABLE_CUT_SHORT,
    TABLE_PART_HIDDEN,
    TABLE_ROW_MALFORMED,
)
from upandgo.schemas.site_tables import PARTICIPANT_ID, SiteTable

# Cells by column name, in rows by their number.
TextRows = dict[int, dict[str, str]]

_ID = PARTICIPANT_ID.name


def used_cells(
    sheet: Sheet,
    header: Header,
    table: SiteTable,
    context: TableContext,
    faults: Faults,
) -> TextRows:
    """Return the text of each row that fits the header and is not left out."""
    body = {
        number: row
        for number, row in enumerate(sheet.rows[header.row :], header.row + 1)
        if any(row) and list(row) != list(header.names)
    }
    texts = {
        number: {name: cell_at(row, place) for name, place in header.places.items()}
        for number, row in body.items()
    }
    if header.has_events:
        _share_within_records(texts, {number: row[0] for number, row in body.items()})
    width = len(header.names)
    short = [number for number, row in body.items() if len(row) < width]
    for number, row in body.items():
        if context.leave_out and context.leave_out(cells.restore_id(texts[number][_ID])):
            if file := texts.pop(number).get("file"):
                context.withheld_files.append(file.replace("\\", "/"))
        elif any(row[width:]):
            # Its cells may have slid out of unused columns, so none is quoted.
            problem = "there are more cells than the header has"
            faults.in_row(TABLE_ROW_MALFORMED, number, problem, ROW_SKIPPED)
            del texts[number]
        elif sheet.ends_mid_line and short == [number] and number == max(body):
            lost = [name for name, place in header.places.items() if place >= len(row) - 1]
            texts[number] |= dict.fromkeys(lost, "")
            outcome = "Its last cell is not used."
            if any(table[name].vital or name in table.key for name in lost):
                outcome = ROW_SKIPPED
                del texts[number]
            faults.in_row(TABLE_CUT_SHORT, number, "the file stops before the last column", outcome)
    faults.participant_of = {number: row[_ID][:40] for number, row in texts.items()}
    _report_hidden(sheet, header, texts, faults)
    return texts


def _share_within_records(texts: TextRows, record_of: dict[int, str]) -> None:
    """Copy the id and the cohort to all events of a record. REDCap gives them at only one."""
    for name in (_ID, "cohort"):
        entered: dict[str, set[str]] = defaultdict(set)
        for number, row in texts.items():
            entered[record_of[number]] |= {row.get(name, "")} - {""}
        for number, row in texts.items():
            if name in row and record_of[number] and len(entered[record_of[number]]) == 1:
                (row[name],) = entered[record_of[number]]
        record_of = {number: row[_ID] for number, row in texts.items()}


def _report_hidden(sheet: Sheet, header: Header, texts: TextRows, faults: Faults) -> None:
    """Report hidden rows and columns. They are read, since a filter hides good rows too."""
    for number in texts:
        if number - 1 in sheet.hidden_rows:
            outcome = "Hidden rows are read like all others."
            faults.in_row(TABLE_PART_HIDDEN, number, "the cells are hidden", outcome)
    for place in header.places.values():
        if any(place in columns for columns in sheet.hidden_columns):
            message = f"The column {quoted(header.names[place])} is hidden, but it was read."
            faults.in_table(TABLE_PART_HIDDEN, message)
