"""The tables that a site keeps beside its recordings, and how their files are named."""

TABLE_NAMES = ("participants", "scores", "references", "reference_features", "corrections")
TABLE_SUFFIXES = ("csv", "tsv", "xlsx")


def table_named(file_name: str) -> str | None:
    """The table that a file holds, given its path in the source. Tables lie at the top."""
    stem, _, suffix = file_name.casefold().rpartition(".")
    table = stem.strip().replace(" ", "_").replace("-", "_")
    return table if table in TABLE_NAMES and suffix in TABLE_SUFFIXES else None
