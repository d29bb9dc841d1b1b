"""The one clock of the warehouse: UTC, stored without a zone so that every client reads it."""

from datetime import UTC, datetime


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
