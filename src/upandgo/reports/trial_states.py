"""Which findings still need attention, and the state of each trial that follows from that."""

from upandgo.schemas.findings.gathering import EXCLUDED

# An exclusion is a decision, which settles whatever else was wrong with the trial.
OPEN_FINDINGS = f"""(
    SELECT * FROM findings
    ANTI JOIN (SELECT recording_id FROM findings WHERE code = '{EXCLUDED.code}')
        USING (recording_id)
    WHERE severity <> 'info' AND NOT accepted
)"""
# The rows of `recordings` with a `state`. It is their status, unless a review has settled them.
TRIALS = f"""(
    SELECT r.*, CASE
        WHEN is_excluded THEN 'excluded'
        WHEN status = 'flagged' AND all_accepted THEN 'reviewed'
        ELSE status END AS state
    FROM recordings r LEFT JOIN (
        SELECT recording_id, bool_or(code = '{EXCLUDED.code}') AS is_excluded,
            bool_and(accepted) FILTER (severity = 'warning') AS all_accepted
        FROM findings WHERE severity <> 'info' GROUP BY ALL
    ) USING (recording_id)
)"""
STATES = ("accepted", "flagged", "reviewed", "rejected", "excluded")
