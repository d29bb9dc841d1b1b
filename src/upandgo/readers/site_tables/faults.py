"""Collect a table's faults, so that one finding names all the rows with the same one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from upandgo.schemas.findings import Finding, FindingKind
from upandgo.schemas.findings.tables import TABLE_CELL_INVALID, TABLE_ROW_INVALID
from upandgo.schemas.site_tables import TableColumn

ROW_SKIPPED = "The row is skipped."
_MAX_ROWS_LISTED = 50
_MAX_QUOTE_CHARACTERS = 40


def quoted(text: str) -> str:
    cut = "…" if len(text) > _MAX_QUOTE_CHARACTERS else ""
    return f"'{text[:_MAX_QUOTE_CHARACTERS]}{cut}'"


def join_words(items: Sequence[str], conjunction: str = "and") -> str:
    """Join items as a sentence does: `a, b and c`."""
    return f" {conjunction} ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


class Faults:
    """The faults of one file. Rows are numbered as a spreadsheet shows them."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.participant_of: dict[int, str] = {}
        self._of_table: list[Finding] = []
        self._of_rows: dict[tuple[FindingKind, str, str], dict[int, str]] = defaultdict(dict)

    def in_table(self, kind: FindingKind, message: str) -> None:
        self._of_table.append(kind.found(f"{self.file_name}: {message}"))

    def in_row(
        self, kind: FindingKind, row: int, problem: str, outcome: str, topic: str = ""
    ) -> None:
        """Note a fault. `problem` follows "In row 2, ", and `outcome` is one or more sentences.

        Rows share a finding if they have the same `topic`, which by default is the problem.
        """
        self._of_rows[kind, topic or problem, outcome][row] = problem

    def in_cell(
        self,
        column: TableColumn,
        row: int,
        content: str,
        advice: str = "",
        kind: FindingKind | None = None,
    ) -> None:
        """Note a cell that cannot be used. If its column is vital, its row is skipped."""
        kind = kind or (TABLE_ROW_INVALID if column.vital else TABLE_CELL_INVALID)
        outcome = f"{advice} {ROW_SKIPPED if column.vital else 'The value is not used.'}".strip()
        self.in_row(kind, row, f"{column.name} is {content}", outcome, column.name)

    def findings(self) -> tuple[Finding, ...]:
        of_rows = (
            kind.found(f"{self.file_name}: {self._describe(problems)} {outcome}")
            for (kind, _, outcome), problems in self._of_rows.items()
        )
        return (*self._of_table, *of_rows)

    def _describe(self, problems: Mapping[int, str]) -> str:
        rows_with: dict[str, list[str]] = defaultdict(list)
        for row in sorted(problems)[:_MAX_ROWS_LISTED]:
            person = self.participant_of.get(row)
            rows_with[problems[row]].append(f"row {row} (id {person})" if person else f"row {row}")
        sentences = [f"In {join_words(rows)}, {problem}." for problem, rows in rows_with.items()]
        if (more := len(problems) - _MAX_ROWS_LISTED) > 0:
            sentences.append(f"This also affects {more} more rows.")
        return " ".join(sentences)
