"""Errors that are shown to the user as a message, with no traceback."""


class UpandgoError(Exception):
    """A failure whose message names the cause and the remedy."""

    exit_status = 1


class UsageError(UpandgoError, ValueError):
    """Wrong settings or arguments."""

    exit_status = 2
