"""What the trial log adds to a site's recordings: their stretches, and their trials' numbers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, count

from upandgo.gathering.deliveries import Delivery
from upandgo.gathering.linking import SiteRows
from upandgo.gathering.matching import part_read
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.ids import id_key

# Times read from a clock are rough, so neighbouring trials may share the rest between them.
MAX_SHARED_FRACTION = 0.5

_Logged = list[tuple[Delivery, Row]]


def apply_trial_log(deliveries: Sequence[Delivery], rows: SiteRows) -> None:
    """Give logged recordings their stretches and numbers, and report the rows that fail."""
    logged = [(delivery, delivery.log_row) for delivery in deliveries if delivery.log_row]
    used = {_cells(row) for _, row in logged}
    log = [row for row in rows.of_table("trial_log") if row["file"]]
    unused = [row for row in log if _cells(row) not in used]
    fault = "name a file that is not in the folder, or that no group of their test reads"
    rows.report(kinds.LOGGED_FILE_MISSING, "trial_log", unused, fault)
    _reject_rows_of_several_files(logged)
    by_file: dict[tuple[str, str], _Logged] = defaultdict(list)
    for delivery, row in logged:
        by_file[delivery.file_key].append((delivery, row))
    for in_file in by_file.values():
        _set_windows(in_file)
        _reject_overlaps([delivery for delivery, _ in in_file])
    _number_trials(logged, log, unused)


def tests_sharing_files(deliveries: Iterable[Delivery]) -> dict[Delivery, tuple[str, ...]]:
    """Return, for each recording, the other tests that are read from the same stretch of signal."""
    by_file: dict[tuple[str, ...], list[Delivery]] = defaultdict(list)
    for delivery in deliveries:
        by_file[delivery.site, *delivery.file_key].append(delivery)
    shared = {}
    for in_file in by_file.values():
        for one in in_file:
            tests = {other.group.test for other in in_file if _shared_fraction(one, other) > 0}
            shared[one] = tuple(sorted(tests - {one.group.test}))
    return shared


def _cells(row: Row) -> tuple[object, ...]:
    return tuple(row.items())


def _reject_rows_of_several_files(logged: _Logged) -> None:
    by_row: dict[tuple[int, int], list[Delivery]] = defaultdict(list)
    for delivery, row in logged:
        by_row[id(row), delivery.group_index].append(delivery)
    for named in by_row.values():
        # A file that was moved into another folder is still known under its old path.
        if len(present := [one for one in named if one.at_source] or named) > 1:
            paths = " and ".join(delivery.source_path for delivery in present[:2])
            for delivery in present:
                delivery.findings.append(
                    kinds.LOG_AMBIGUOUS.found(
                        f"One row of the trial log fits both {paths}.",
                        suggestion="Write the file's folder and its whole name in the trial log.",
                    )
                )


def _set_windows(in_file: _Logged) -> None:
    """Set each row's stretch. A row with no end runs to the next start in its file."""
    starts_s = {row["start_s"] for _, row in in_file if row.get("start_s") is not None}
    for delivery, row in in_file:
        start_s, end_s = row.get("start_s"), row.get("end_s")
        if end_s is None and start_s is not None:
            end_s = min((later_s for later_s in starts_s if later_s > start_s), default=None)
        if (start_s, end_s) != (None, None):
            delivery.window_s = start_s, end_s


def _shared_fraction(one: Delivery, other: Delivery) -> float:
    """Return the fraction of the shorter of two stretches that also lies in the other."""
    if one is other:
        return 1
    if part_read(one.group) != part_read(other.group):
        return 0
    windows = [delivery.window_s or (None, None) for delivery in (one, other)]
    spans = [(start_s or 0, end_s or math.inf) for start_s, end_s in windows]
    shared_s = min(end_s for _, end_s in spans) - max(start_s for start_s, _ in spans)
    if shared_s <= 0:
        return 0
    return 1 if math.isinf(shared_s) else shared_s / min(end - start for start, end in spans)


def _reject_overlaps(in_file: Sequence[Delivery]) -> None:
    """Reject rows that would count one performance twice, or give it to two people."""
    overlapping = {
        delivery
        for one, other in combinations(in_file, 2)
        if one.group.test == other.group.test and _shared_fraction(one, other) > MAX_SHARED_FRACTION
        for delivery in (one, other)
    }
    for delivery in overlapping:
        message = "Two rows of the trial log give the same part of this file to the same test."
        delivery.findings.append(kinds.LOG_AMBIGUOUS.found(message))


def _number_trials(logged: _Logged, log: Sequence[Row], unused: Sequence[Row]) -> None:
    """Number the rows of one visit and stratum that give no trial, in the order of the log."""
    positions = {_cells(row): position for position, row in enumerate(log)}
    awaited: dict[str, list[Row]] = defaultdict(list)
    for row in unused:
        if not row.get("trial"):
            awaited[id_key(row["participant_id"])].append(row)
    series: dict[tuple[object, ...], _Logged] = defaultdict(list)
    taken = {
        delivery.key(row["trial"]).normalized() for delivery, row in logged if row.get("trial")
    }
    for delivery, row in logged:
        if not row.get("trial"):
            # Where the file's name gives a trial, the rows are the parts of that trial.
            file = delivery.file_key if delivery.trial else None
            series[delivery.key(delivery.trial or "").normalized(), file].append((delivery, row))
    for alike in series.values():
        first, whole = alike[0][0], alike[0][0].trial
        places = {positions[_cells(row)] for _, row in alike}
        if not whole:
            # A row whose file has not come yet keeps its number, so that no later one moves.
            waiting = awaited[id_key(first.participant_id)]
            places |= {positions[_cells(row)] for row in waiting if _is_sibling(row, alike[0][1])}
        if len(places) == 1 and (whole or first.key("1").normalized() not in taken):
            continue
        labels = (f"{whole}.{number}" if whole else str(number) for number in count(1))
        free = (label for label in labels if first.key(label).normalized() not in taken)
        by_place = dict(zip(sorted(places), free, strict=False))
        for delivery, row in alike:
            delivery.trial = by_place[positions[_cells(row)]]


def _is_sibling(row: Row, other: Row) -> bool:
    occasion = "visit" if row.get("visit") else "date"
    return all(row.get(column) == other.get(column) for column in (occasion, "test", "condition"))
