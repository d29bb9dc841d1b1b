"""From the rows under a header to typed values, of the used columns only."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from upandgo.readers.site_tables import cells, redcap
from upandgo.readers.site_tables.faults import Faults, quoted
from upandgo.readers.site_tables.header import Header, cell_at
from upandgo.readers.site_tables.sheet import Sheet
from upandgo.schemas.findings.tables import (
    TABLE_CUT_SHORT,
    TABLE_INTERPRETED,
    TABLE_ROW_AMBIGUOUS,
    TABLE_ROW_MALFORMED,
)
from upandgo.schemas.ids import id_key
from upandgo.schemas.site_tables import PARTICIPANT_ID, VISIT, SiteTable, TableColumn

# Cells by column name, in rows by their number.
TextRows = dict[int, dict[str, str]]
CellValue = str | float | None
TypedRows = dict[int, dict[str, CellValue]]

_ID = PARTICIPANT_ID.name


def used_cells(
    sheet: Sheet,
    header: Header,
    table: SiteTable,
    faults: Faults,
    leave_out: Callable[[str], bool] | None,
) -> TextRows:
    """The text of each row that fits the header and is not left out."""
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
        if leave_out and leave_out(cells.without_decimals(texts[number][_ID])):
            del texts[number]
        elif any(row[width:]):
            # Its cells may have slid out of unused columns, so none is quoted.
            problem = "there are more cells than the header has"
            faults.in_row(TABLE_ROW_MALFORMED, number, problem, "The row is left out.")
            del texts[number]
        elif sheet.ends_mid_line and short == [number] and number == max(body):
            lost = [name for name, place in header.places.items() if place >= len(row) - 1]
            texts[number] |= dict.fromkeys(lost, "")
            outcome = "Its last cell is left out."
            if any(table[name].vital or name in table.key for name in lost):
                outcome = "The row is left out."
                del texts[number]
            faults.in_row(TABLE_CUT_SHORT, number, "the file stops before the last column", outcome)
    faults.participant_of = {number: row[_ID][:40] for number, row in texts.items()}
    return texts


def _share_within_records(texts: TextRows, record_of: dict[int, str]) -> None:
    """REDCap gives an id or a cohort only in the event at which it was entered."""
    for name in (_ID, "cohort"):
        entered: dict[str, set[str]] = defaultdict(set)
        for number, row in texts.items():
            entered[record_of[number]] |= {row.get(name, "")} - {""}
        for number, row in texts.items():
            if name in row and record_of[number] and len(entered[record_of[number]]) == 1:
                (row[name],) = entered[record_of[number]]
        record_of = {number: row[_ID] for number, row in texts.items()}


def name_visits_after_events(texts: TextRows, visits: Sequence[str]) -> None:
    for row in texts.values():
        row[VISIT.name] = redcap.visit_of_event(row[VISIT.name], visits)


def typed_values(texts: TextRows, table: SiteTable, faults: Faults) -> tuple[TypedRows, set[int]]:
    """Every cell's value, or None; and the rows that an unreadable vital cell has cost."""
    numeric = [column.name for column in table.columns if column.limits]
    marks = cells.decimal_marks(row.get(name, "") for row in texts.values() for name in numeric)
    values: TypedRows = {number: {} for number in texts}
    lost = set()
    for column in table.columns:
        read = _reader(column, marks)
        for number, row in texts.items():
            text = row.get(column.name, "")
            try:
                value = read(text)
            except cells.BadCell as problem:
                faults.in_cell(column, number, str(problem), quoted(text))
                value = text if column.is_id else None
                lost |= {number} if column.vital else set()
            if isinstance(value, float) and (in_cm := cells.from_metres(value, column)):
                problem_text = f"{column.name} is in metres"
                faults.in_row(TABLE_INTERPRETED, number, problem_text, "It was converted.")
                value = in_cm
            values[number][column.name] = value
        _fill_default(values, column, faults)
    return values, lost


def _reader(column: TableColumn, marks: set[str]) -> Callable[[str], CellValue]:
    find = cells.choice_finder(column.choices or {})

    def read(text: str) -> CellValue:
        # Before the test for a missing value, since a cohort or a person may be called NA.
        if text and column.choices and (choice := find(text)):
            return choice
        if cells.is_missing(text) and not (column is PARTICIPANT_ID and text.isalpha()):
            return None
        if column.limits:
            return cells.read_number(text, column, marks)
        return cells.read_id(text) if column.is_id else text

    return read


def _fill_default(values: TypedRows, column: TableColumn, faults: Faults) -> None:
    if column.default is None:
        return
    given = {id_key(str(row[column.name])) for row in values.values() if row[column.name]}
    for number, row in values.items():
        if row[column.name] is None:
            row[column.name] = column.default
            if given - {column.default}:
                outcome = f"It is taken as {column.default}, although other rows name others."
                faults.in_row(TABLE_ROW_AMBIGUOUS, number, f"{column.name} is empty", outcome)
