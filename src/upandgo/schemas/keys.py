"""What identifies a trial, and which trials may be pooled."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from upandgo.schemas.ids import id_key


class Stratum(NamedTuple):
    """What is never pooled. The fields are the warehouse's columns of the same names."""

    test: str
    placement: str
    test_condition: str


STRATUM_COLUMNS = Stratum._fields
# For SELECT, GROUP BY, PARTITION BY and USING.
STRATUM_SQL = ", ".join(STRATUM_COLUMNS)


class TrialKey(NamedTuple):
    """What identifies a trial. The fields are the columns of `recordings` of the same names."""

    site: str
    participant_id: str
    visit: str
    test: str
    placement: str
    test_condition: str
    trial: str

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "TrialKey":
        """Return the key of a row of `recordings`."""
        return cls(*(row[column] for column in cls._fields))

    @property
    def stratum(self) -> Stratum:
        return Stratum(*(getattr(self, column) for column in STRATUM_COLUMNS))

    def normalized(self) -> "TrialKey":
        """Return the key in the form in which two spellings of one trial are equal.

        The participant's id is left as it is: a site may list both `7` and `007`.
        """
        return self._replace(visit=id_key(self.visit), trial=id_key(self.trial))
