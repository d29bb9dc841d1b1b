"""A table's faults, gathered so that one finding names all the rows with the same one."""

from collections import defaultdict

from upandgo.schemas.findings import Finding, FindingKind
from upandgo.schemas.findings.tables import TABLE_CELL_INVALID, TABLE_ROW_INVALID
from upandgo.schemas.site_tables import TableColumn

_MOST_ROWS_LISTED = 50
_LONGEST_QUOTE = 40


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= _LONGEST_QUOTE else f"'{text[:_LONGEST_QUOTE]}…'"


class Faults:
    """Grid are numbered as a spreadsheet shows them."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.participant_of: dict[int, str] = {}
        self._of_table: list[Finding] = []
        self._of_rows: dict[tuple[FindingKind, str, str], dict[int, str]] = defaultdict(dict)

    def in_table(self, kind: FindingKind, message: str) -> None:
        self._of_table.append(kind.found(f"{self.file_name}: {message}"))

    def in_row(
        self, kind: FindingKind, row: int, problem: str, outcome: str, detail: str = ""
    ) -> None:
        self._of_rows[kind, problem, outcome][row] = detail

    def in_cell(
        self,
        column: TableColumn,
        row: int,
        problem: str,
        detail: str = "",
        kind: FindingKind | None = None,
    ) -> None:
        """A cell that is not used; if its column is vital, nor is its row."""
        kind = kind or (TABLE_ROW_INVALID if column.vital else TABLE_CELL_INVALID)
        outcome = f"The {'row' if column.vital else 'value'} is left out."
        self.in_row(kind, row, f"{column.name} {problem}", outcome, detail)

    def findings(self) -> tuple[Finding, ...]:
        of_rows = (
            kind.found(f"{self.file_name}: {problem} in {self._listed(rows)}. {outcome}")
            for (kind, problem, outcome), rows in self._of_rows.items()
        )
        return (*self._of_table, *of_rows)

    def _listed(self, details: dict[int, str]) -> str:
        listed = []
        for row in sorted(details)[:_MOST_ROWS_LISTED]:
            person = self.participant_of.get(row)
            about = ": ".join(filter(None, (person and f"id {person}", details[row])))
            listed.append(f"row {row} ({about})" if about else f"row {row}")
        more = len(details) - len(listed)
        return ", ".join(listed) + (f" and {more} more rows" if more else "")
