"""Which findings still need attention, and the state of each trial that follows from that."""

from upandgo.schemas.findings.gathering import EXCLUDED

# An exclusion is a decision, which settles whatever else was wrong with the trial.
OPEN_FINDINGS = f"""(
    SELECT * FROM findings
    ANTI JOIN (SELECT recording_id FROM findings WHERE code = '{EXCLUDED.code}')
        USING (recording_id)
    WHERE severity <> 'info' AND NOT accepted
)"""
# The rows of `recordings` with a `state`: their status, or `reviewed` for a flagged trial whose
# warnings were all accepted.
TRIALS = """(
    SELECT r.*,
        CASE WHEN status = 'flagged' AND all_accepted THEN 'reviewed' ELSE status END AS state
    FROM recordings r LEFT JOIN (
        SELECT recording_id, bool_and(accepted) AS all_accepted FROM findings
        WHERE severity = 'warning' GROUP BY ALL
    ) USING (recording_id)
)"""
STATES = ("accepted", "flagged", "reviewed", "rejected")
