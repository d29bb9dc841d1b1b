"""The tables that a site keeps beside its recordings, and how their files are named."""

TABLE_NAMES = (
    "participants",
    "scores",
    "references",
    "reference_features",
    "corrections",
    "visits",
    "trial_log",
)
TABLE_SUFFIXES = ("csv", "tsv", "xlsx")


def table_named(file_name: str) -> str | None:
    """Return the table that a file holds, given its path in the source. Tables lie at the top."""
    if is_review_file(file_name):
        return "corrections"
    stem, _, suffix = file_name.casefold().rpartition(".")
    table = stem.strip().replace(" ", "_").replace("-", "_")
    return table if table in TABLE_NAMES and suffix in TABLE_SUFFIXES else None


def is_review_file(file_name: str) -> bool:
    """Tell whether a file is a `corrections-*.csv`, of which a site may have any number."""
    stem, _, suffix = file_name.casefold().rpartition(".")
    return stem.startswith("corrections-") and "/" not in stem and suffix in TABLE_SUFFIXES
