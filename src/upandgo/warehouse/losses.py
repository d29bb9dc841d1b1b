"""The check against the previous run: has a site lost many of its people or measured trials?"""

from dataclasses import dataclass

import pyarrow as pa

from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.findings.gathering import EXCLUDED
from upandgo.warehouse.access import select
from upandgo.warehouse.changes import CAUSES
from upandgo.warehouse.expectations import Suite, between, record_results, validate
from upandgo.warehouse.staging import Connection

LARGEST_LOST_SHARE = 0.2
# In a small site, one or two are a large share, and are no sign of an accident.
SMALLEST_LOSS_COUNT = 3

# The previous trials no longer count if they are a withdrawn person's. Exclusions are no loss.
_COUNTS = f"""
    CREATE OR REPLACE TEMP TABLE site_counts AS
    WITH measured_before AS (
        SELECT site, recording_id FROM previous.core.recordings
        WHERE status <> 'rejected' AND sha256 NOT IN (SELECT sha256 FROM withdrawn_contents)
    )
    SELECT site,
        (SELECT count(*) FROM previous.core.participants p WHERE p.site = s.site) AS people_before,
        (SELECT count(*) FROM core.participants p WHERE p.site = s.site) AS people,
        (SELECT count(*) FROM measured_before r WHERE r.site = s.site) AS trials_before,
        (SELECT count(*) FROM core.recordings r WHERE r.site = s.site AND status <> 'rejected')
            AS trials,
        (SELECT count(*) FROM measured_before r WHERE r.site = s.site AND recording_id IN (
            SELECT recording_id FROM core.findings WHERE code = '{EXCLUDED.code}'
        )) AS excluded
    FROM core.sites s WHERE in_study"""
_SUITE = Suite(
    "losses since the previous run",
    f"""SELECT site,
        if(people_before - people >= {SMALLEST_LOSS_COUNT},
            (people_before - people) / people_before, 0) AS people_lost,
        if(trials_before - trials - excluded >= {SMALLEST_LOSS_COUNT},
            (trials_before - trials - excluded) / trials_before, 0) AS trials_lost
    FROM site_counts ORDER BY site""",
    [
        between("people_lost", 0, LARGEST_LOST_SHARE, "No site lost over a fifth of its people"),
        between("trials_lost", 0, LARGEST_LOST_SHARE, "No site lost over a fifth of its trials"),
    ],
)
_COMMONEST_CAUSE = f"""
    SELECT coalesce(c.title, 'The files no longer give these trials') AS cause, count(*) AS n
    FROM previous.core.recordings old
    LEFT JOIN core.recordings new USING (recording_id)
    LEFT JOIN (FROM ({CAUSES}) WHERE severity = 'error') c USING (recording_id)
    WHERE old.site = ? AND old.status <> 'rejected' AND coalesce(new.status = 'rejected', true)
    GROUP BY ALL ORDER BY n DESC, cause LIMIT 1"""


@dataclass(frozen=True)
class Loss:
    """What a site would lose. It holds counts only, so it may go to logs and webhooks."""

    people_before: int
    people: int
    trials_before: int
    trials: int
    cause: str | None

    def __str__(self) -> str:
        counts = (
            ("people", self.people_before, self.people),
            ("measured trials", self.trials_before, self.trials),
        )
        falls = (f"{what} from {old} to {new}" for what, old, new in counts if new < old)
        cause = f" The most common cause is this: {self.cause}." if self.cause else ""
        return f"The site's data fell: {', and '.join(falls)}.{cause}"


def find_losses(connection: Connection, withdrawals: Withdrawals) -> dict[str, Loss]:
    """Compare the staging file with the previous run, and return the sites that fail."""
    hashes = "SELECT DISTINCT sha256 FROM previous.core.recordings"
    stored = connection.execute(hashes).fetchall() if withdrawals.contents else []
    barred = [sha256 for (sha256,) in stored if withdrawals.has_content(sha256)]
    connection.register("withdrawn_contents", pa.table({"sha256": pa.array(barred, pa.string())}))
    connection.execute(_COUNTS)
    validation = validate(connection, _SUITE)
    if validation.passed:
        record_results(connection, validation)
        return {}
    counts = select(connection, "SELECT * EXCLUDE excluded FROM site_counts ORDER BY site")
    losses = {}
    for row in (counts[index] for index in validation.unexpected_rows):
        site = row.pop("site")
        causes = select(connection, _COMMONEST_CAUSE, site)
        losses[site] = Loss(**row, cause=causes[0]["cause"] if causes else None)
    return losses
