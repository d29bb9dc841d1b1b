"""Turn a site's own codes into the study's names, and doubt those that could mean two things."""

from upandgo.core.spelling import name_key
from upandgo.readers.site_tables import redcap
from upandgo.readers.site_tables.cells import is_missing
from upandgo.readers.site_tables.context import TableContext
from upandgo.readers.site_tables.faults import Faults, quoted
from upandgo.readers.site_tables.header import Header
from upandgo.readers.site_tables.rows import TextRows
from upandgo.schemas.findings.tables import TABLE_CODE_DOUBTFUL, TABLE_COLUMN_UNUSED
from upandgo.schemas.site_tables import CONDITION, VISIT
from upandgo.schemas.study import STANDARD_CONDITION, Aliases, Study

# For each letter: what it means in some languages, the English codes for that, and the codes that
# those languages use beside it. M is mujer, mulher, moteris or Mädchen, and F is férfi.
_FALSE_FRIENDS = {
    "m": (
        "female",
        {"f", "female", "w", "woman"},
        {"h", "hombre", "homem", "v", "varón", "varon", "vyras", "j", "junge", "mujer", "mulher"},
    ),
    "f": ("male", {"m", "male", "man"}, {"n", "nő", "férfi"}),
}


def apply_aliases(texts: TextRows, header: Header, context: TableContext, faults: Faults) -> None:
    """Replace each cell that has an alias, and each REDCap event, by the study's name for it."""
    aliases = context.aliases
    if "sex" in header.places:
        _drop_doubtful_sexes(texts, aliases, faults)
    for kind in header.places.keys() & Aliases.model_fields.keys():
        names = {text: text for text in {row[kind] for row in texts.values()}}
        for text in filter(None, names):
            if kind == VISIT.name and header.visits_are_events:
                visits = {visit: visit for visit in context.study.visits} | aliases.visit
                names[text] = redcap.visit_of_event(text, visits)
            else:
                names[text] = aliases.resolve(kind, text)
        for row in texts.values():
            row[kind] = names[row[kind]]


def _drop_doubtful_sexes(texts: TextRows, aliases: Aliases, faults: Faults) -> None:
    written = {name_key(row["sex"]): row["sex"] for row in texts.values()}
    meant = {name_key(aliases.resolve("sex", text)) for text in written.values()}
    for letter, (meaning, english_codes, foreign_codes) in _FALSE_FRIENDS.items():
        beside = sorted(written.keys() & foreign_codes)
        if not beside or meant & english_codes or letter in map(name_key, aliases.sex):
            continue
        outcome = (
            f"The column also has {quoted(written[beside[0]])}, so {letter.upper()} may mean "
            f"{meaning}. The value is not used. The setting `aliases` can say what each code means."
        )
        for number, row in texts.items():
            if name_key(row["sex"]) == letter:
                faults.in_row(TABLE_CODE_DOUBTFUL, number, f"sex is '{letter.upper()}'", outcome)
                row["sex"] = ""


def drop_undeclared_conditions(texts: TextRows, study: Study, faults: Faults) -> None:
    """Ignore the column in a study that names no conditions, where it may mean a diagnosis."""
    if study.conditions != (STANDARD_CONDITION,):
        return
    cells = {row.pop(CONDITION, "") for row in texts.values()}
    if any(not is_missing(cell) and name_key(cell) != STANDARD_CONDITION for cell in cells):
        message = f"The column '{CONDITION}' is not used, because the study has no `conditions`."
        faults.in_table(TABLE_COLUMN_UNUSED, message)
