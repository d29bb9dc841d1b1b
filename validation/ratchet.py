"""The record only moves one way, unless somebody says otherwise."""

from pathlib import Path

from validation.figures import Record, read_record, setbacks, write_record
from validation.page import CAUSES, UNEXPLAINED, misses


def record_unless_worse(
    record: Record, page: str, record_path: Path, page_path: Path, *, accept_worse: bool
) -> int:
    """Write both files or neither, say what needs attention, and return the exit status."""
    earlier = read_record(record_path) if record_path.exists() else {}
    worse = [
        s for part, figures in earlier.items() for s in setbacks(figures, record.get(part, ()))
    ]
    for sentence in worse:
        print(f"Worse: {sentence}")
    missed = misses(record)
    for figure, _ in missed:
        print(f"Missed: {figure.key} is {figure.shown}, and its target is {figure.target:g}.")
    if worse and not accept_worse:
        print(
            "Nothing was written. Fix the cause or, if the loss is intended, run "
            "`python -m validation --accept-worse` and say why in the commit."
        )
        return 1

    write_record(record, record_path)
    page_path.write_text(page, "utf-8")
    print(f"Wrote {page_path} and {record_path}.")
    unexplained = [figure.key for figure, cause in missed if cause == UNEXPLAINED]
    for key in unexplained:
        print(f'Say in {CAUSES} what limits "{key}", and run this again.')
    return 1 if unexplained else 0
