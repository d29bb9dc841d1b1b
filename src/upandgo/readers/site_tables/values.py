"""Convert a table's cells to numbers, choices, ids and dates, judging each column as a whole."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, time

from upandgo.core.dates import DateColumn, read_dates
from upandgo.core.spelling import words
from upandgo.readers.site_tables import cells
from upandgo.readers.site_tables.context import TableContext
from upandgo.readers.site_tables.faults import Faults, quoted
from upandgo.readers.site_tables.rows import TextRows
from upandgo.readers.site_tables.workbook_view import UNSAVED_FORMULA
from upandgo.schemas.findings.tables import (
    TABLE_DATE_AMBIGUOUS,
    TABLE_FORMULA_UNSAVED,
    TABLE_INTERPRETED,
    TABLE_ROW_AMBIGUOUS,
)
from upandgo.schemas.ids import id_key
from upandgo.schemas.site_tables import PARTICIPANT_ID, VISIT, SiteTable, TableColumn

CellValue = str | float | None
TypedRows = dict[int, dict[str, CellValue]]


def typed_values(
    texts: TextRows, table: SiteTable, context: TableContext, faults: Faults
) -> tuple[TypedRows, set[int]]:
    """Return every cell's value or None, and the rows in which a vital cell cannot be read."""
    numeric = [column.name for column in table.columns if column.limits]
    marks = cells.decimal_marks(row.get(name, "") for row in texts.values() for name in numeric)
    values: TypedRows = {number: {} for number in texts}
    lost = set()
    for column in table.columns:
        written = {number: row.get(column.name, "") for number, row in texts.items()}
        dates = read_dates(written.values() if column.kind in ("date", "moment") else ())
        read = _cell_reader(column, list(written.values()), marks, dates)
        for number, text in written.items():
            try:
                value = read(text)
            except cells.BadCell as problem:
                _report_bad_cell(column, number, text, str(problem), faults)
                value = text if column.kind == "id" else None
                lost |= {number} if column.vital else set()
            if isinstance(value, float) and (in_cm := cells.from_metres(value, column)):
                problem_text = f"{column.name} is in metres"
                faults.in_row(TABLE_INTERPRETED, number, problem_text, "It was converted.")
                value = in_cm
            if other := dates.doubtful.get(text):
                _report_doubtful_date(number, text, dates.values[text], other, faults)
            values[number][column.name] = value
        _fill_default(values, column, context, faults)
    return values, lost


def _cell_reader(
    column: TableColumn, texts: Sequence[str], marks: set[str], dates: DateColumn
) -> Callable[[str], CellValue]:
    find = cells.choice_finder(column.choices or {})
    # A category is spelled as in its first row.
    spellings = {id_key(text): text for text in reversed(texts) if column.kind == "category"}

    def read(text: str) -> CellValue:
        # Before the test for a missing value, since a cohort or a person may be called NA.
        if text and column.choices and (choice := find(text)):
            return choice
        if cells.is_missing(text) and not _is_a_value(text, column):
            return None
        if cells.is_error(text):
            raise cells.BadCell("This is an error of the spreadsheet. Correct its formula.")
        if column.limits:
            return cells.read_number(text, column, marks)
        if column.also_accepts and column.accepts(name := "_".join(words(text))):
            return name
        match column.kind:
            case "id":
                return cells.read_id(text)
            case "category":
                return cells.without_decimals(spellings[id_key(text)])
            case "date" | "moment":
                return _iso_date(dates.values.get(text), with_time=column.kind == "moment")
            case "path":
                return text.replace("\\", "/")
            case "hash":
                return cells.read_hash(text)
        return text

    return read


def _is_a_value(text: str, column: TableColumn) -> bool:
    """Tell whether a word that usually means "missing" is a real value in this column."""
    if column.kind == "category":
        return text.casefold() == "none"
    return column.name in (PARTICIPANT_ID.name, "reviewer") and text.isalpha()


def _iso_date(moment: datetime | None, *, with_time: bool) -> str:
    if moment is None:
        raise cells.BadCell("Write a full date, as in 2026-03-25.")
    if not with_time or (moment.time() == time() and not moment.tzinfo):
        return moment.date().isoformat()
    return (moment.astimezone(UTC) if moment.tzinfo else moment).strftime("%Y-%m-%dT%H:%M:%S")


def _report_bad_cell(
    column: TableColumn, number: int, text: str, advice: str, faults: Faults
) -> None:
    if text == UNSAVED_FORMULA:
        faults.in_cell(column, number, "a formula with no saved value", kind=TABLE_FORMULA_UNSAVED)
    else:
        faults.in_cell(column, number, quoted(text), advice)


def _report_doubtful_date(
    number: int, text: str, taken: datetime, other: datetime, faults: Faults
) -> None:
    first, second = (f"{one.day} {one:%B %Y}" for one in (taken, other))
    problem = f"{quoted(text)} was read as {first}, but it could be {second}"
    outcome = "The other dates of the column do not show whether the day or the month comes first."
    faults.in_row(TABLE_DATE_AMBIGUOUS, number, problem, outcome, "date")


def _fill_default(
    values: TypedRows, column: TableColumn, context: TableContext, faults: Faults
) -> None:
    if (default := column.default) is None:
        return
    if column.name == VISIT.name:
        default = context.aliases.resolve(VISIT.name, default)
    given = {id_key(str(row[column.name])) for row in values.values() if row[column.name]}
    for number, row in values.items():
        if row[column.name] is None:
            row[column.name] = default
            if given - {id_key(default)}:
                outcome = f"It is taken as {default}, although other rows give a different value."
                faults.in_row(TABLE_ROW_AMBIGUOUS, number, f"{column.name} is empty", outcome)
