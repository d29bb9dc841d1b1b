"""What planning remembers from run to run: the ids given out, and the corrections' contents."""

from collections.abc import Sequence

from upandgo.gathering.corrections import Tie, row_digest
from upandgo.gathering.deliveries import is_within
from upandgo.gathering.planning import Memory, Plan
from upandgo.gathering.recording_ids import Claim, GivenId, updated_registry
from upandgo.gathering.trial_index import Trial
from upandgo.schemas.ids import id_key
from upandgo.schemas.keys import TrialKey
from upandgo.warehouse.access import select
from upandgo.warehouse.staging import Connection, insert


def previous_memory(connection: Connection) -> Memory:
    """Read the memory of the published warehouse, also where format 1 kept none."""
    ids = connection.execute(
        f"""SELECT {", ".join(GivenId._fields)} FROM previous.core.recording_ids
        ORDER BY recording_id NOT IN (SELECT recording_id FROM previous.core.recordings),
            position"""
    ).fetchall()
    ties = connection.execute(
        f"SELECT {', '.join(Tie._fields)} FROM previous.core.correction_ties"
    ).fetchall()
    return Memory(
        ids=[GivenId(*row) for row in ids] or _ids_of_format_1(connection),
        ties=[*(Tie(*row) for row in ties), *_ties_of_format_1(connection)],
    )


def load_memory(connection: Connection, plan: Plan, trials: Sequence[Trial]) -> None:
    # The entry of the trial that holds a key comes before that of a second file with its name.
    given = [trial.given_id for trial in sorted(trials, key=lambda trial: not trial.holds_key)]
    registry = updated_registry(plan.memory.ids, given)
    insert(
        connection,
        "core.recording_ids",
        (entry._asdict() | {"position": position} for position, entry in enumerate(registry)),
    )
    insert(connection, "core.correction_ties", (tie._asdict() for tie in plan.memory.ties))


def _ids_of_format_1(connection: Connection) -> list[GivenId]:
    rows = select(
        connection,
        """SELECT r.*, p.cohort IS NOT NULL AS is_listed
        FROM previous.core.recordings r
        LEFT JOIN previous.core.participants p USING (site, participant_id)
        ORDER BY r.status = 'rejected', r.rowid""",
    )
    return [
        Claim(TrialKey.of(row), row["source_path"], row["is_listed"]).entry(
            row["recording_id"], before_conditions=True
        )
        for row in rows
    ]


def _ties_of_format_1(connection: Connection) -> list[Tie]:
    """Tie each correction to the files that it was applied to in the last run."""
    rows = select(
        connection,
        """SELECT c.*, r.visit AS its_visit, r.trial AS its_trial, r.test AS its_test,
            r.placement AS its_placement, r.sha256 AS its_sha256
        FROM previous.core.corrections c
        JOIN previous.core.recordings r USING (site, participant_id)
        WHERE c.state IS NULL AND r.sha256 IS NOT NULL
            AND coalesce(c.test, r.test) = r.test
            AND coalesce(c.placement, r.placement) = r.placement""",
    )
    ties = (
        Tie(
            row["site"],
            row["participant_id"],
            row["its_visit"],
            row_digest(row, row["its_test"], row["its_placement"]),
            row["its_sha256"],
        )
        for row in rows
        if id_key(row["visit"]) == id_key(row["its_visit"])
        and (is_within(row["its_trial"], row["trial"]) or is_within(row["trial"], row["its_trial"]))
    )
    return list(dict.fromkeys(ties))
