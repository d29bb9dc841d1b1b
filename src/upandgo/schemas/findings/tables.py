"""Findings about a site's tables. An error skips a row, and a warning can skip a cell."""

from upandgo.schemas.findings.kind import FindingKind

TABLE_UNREADABLE = FindingKind(
    "table_unreadable",
    "error",
    "A table cannot be read",
    "Save it as .csv or .xlsx, with the columns' names in one row above the values.",
)
TABLE_COLUMN_MISSING = FindingKind(
    "table_column_missing",
    "error",
    "A required column is missing from a table",
    "Add the column, or correct its name.",
)
TABLE_COLUMN_REPEATED = FindingKind(
    "table_column_repeated",
    "error",
    "A table has a column twice, with different values",
    "Delete or rename one of the two columns.",
)
TABLE_COLUMN_MISSPELT = FindingKind(
    "table_column_misspelt",
    "warning",
    "A column's name looks misspelt, so its values are not used",
    "Correct the column's name. If the column holds something else, delete it.",
)
TABLE_COLUMN_UNUSED = FindingKind(
    "table_column_unused",
    "info",
    "A table has columns that are not used",
    "Correct a name that is misspelt. Delete columns that identify people.",
)
TABLE_INTERPRETED = FindingKind(
    "table_interpreted",
    "info",
    "A table's names or units were converted",
    "You do not need to do anything if this is what you meant.",
)
TABLE_ROW_MALFORMED = FindingKind(
    "table_row_malformed",
    "error",
    "A row does not fit its table's header",
    "If a cell contains the separator, such as a comma, put quotes around that cell, or save the "
    "table as .xlsx.",
)
TABLE_CUT_SHORT = FindingKind(
    "table_cut_short",
    "warning",
    "A table ends in the middle of a row",
    "Save and upload the table again.",
)
TABLE_ROW_INVALID = FindingKind(
    "table_row_invalid",
    "error",
    "A row cannot be used because a value is missing or invalid",
    "Correct the row.",
)
TABLE_CELL_INVALID = FindingKind(
    "table_cell_invalid",
    "warning",
    "A cell is unreadable or out of range",
    "Correct the cell, or empty it if the value is unknown.",
)
TABLE_ROW_AMBIGUOUS = FindingKind(
    "table_row_ambiguous",
    "warning",
    "A row can be read in more than one way",
    "Check that the row was read as you intended. Then change it so that it has only one meaning.",
)
TABLE_ROWS_REPEATED = FindingKind(
    "table_rows_repeated",
    "info",
    "A table repeats a row",
    "Keep one of the rows.",
)
TABLE_ROWS_CONFLICT = FindingKind(
    "table_rows_conflict",
    "error",
    "Rows of a table contradict each other",
    "Keep the correct row and delete the others.",
)
UNKNOWN_COHORT = FindingKind(
    "unknown_cohort",
    "error",
    "A participant's cohort is not one of the study's cohorts",
    "Correct the cohort. If the cells hold codes, export the table with labels instead, or ask "
    "the data manager to list the codes under `aliases`.",
)
SCORE_OUT_OF_RANGE = FindingKind(
    "score_out_of_range",
    "warning",
    "A clinical score is outside the range of its scale",
    "Correct the score. If there is no score, leave the cell empty. Do not use a code such as 999.",
)
NO_SCALE_IN_SCORES = FindingKind(
    "no_scale_in_scores",
    "warning",
    "The scores table has no column for a known scale",
    "Give each column the name of its scale, or ask the data manager to add the scale to "
    "study.yaml.",
)
TABLE_CODE_DOUBTFUL = FindingKind(
    "table_code_doubtful",
    "warning",
    "A code may mean something else in the site's language",
    "Write `female` and `male`, or ask the data manager to list your codes under `aliases`.",
)
TABLE_DATE_AMBIGUOUS = FindingKind(
    "table_date_ambiguous",
    "warning",
    "The day and the month of a date could be swapped",
    "Write dates with the year first, as in 2026-03-25.",
)
TABLE_FORMULA_UNSAVED = FindingKind(
    "table_formula_unsaved",
    "warning",
    "A formula in a workbook has no saved value",
    "Open the workbook in Excel or LibreOffice, save it, and send it again.",
)
TABLE_PART_HIDDEN = FindingKind(
    "table_part_hidden",
    "warning",
    "A workbook has hidden rows or columns, which were read",
    "Make these rows or columns visible, and delete those that should not be used.",
)
TABLE_SHEET_AMBIGUOUS = FindingKind(
    "table_sheet_ambiguous",
    "warning",
    "Several sheets of a workbook could be the table",
    "Put all rows on one sheet, and delete or hide the others.",
)
