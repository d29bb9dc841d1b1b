"""Read a site's table as it is written, before a study says which values it may hold."""

from upandgo.readers.site_tables.cells import is_missing
from upandgo.readers.site_tables.context import TableContext
from upandgo.readers.site_tables.faults import Faults
from upandgo.readers.site_tables.header import cell_at, find_header
from upandgo.readers.site_tables.sheet import read_sheet
from upandgo.schemas.findings import Rejected
from upandgo.schemas.site_tables import site_table
from upandgo.schemas.study import Study

_NO_STUDY = Study(name="", reference_cohort="", cohorts={}, sites={})


def written_columns(
    table: str, file_name: str, data: bytes
) -> tuple[dict[str, list[str]], list[str]]:
    """Return the cells of each known column, and the names of the other columns.

    Both are empty if the table cannot be read.
    """
    layout, faults = site_table(table, _NO_STUDY), Faults(file_name)
    context = TableContext(
        study=_NO_STUDY,
        aliases=_NO_STUDY.aliases,
        id_column=None,
        people=(),
        leave_out=None,
        withheld_files=[],
    )
    try:
        rows = read_sheet(data, layout, faults).rows
        header = find_header(rows, layout, context, faults)
    except Rejected:
        return {}, []
    known = {}
    for name, place in header.places.items():
        cells = (cell_at(row, place) for row in rows[header.row :])
        known[name] = ["" if is_missing(cell) else cell for cell in cells]
    places = set(header.places.values())
    return known, [name for place, name in enumerate(header.names) if name and place not in places]
