"""Errors that are shown to the user as a message, with no traceback."""


class UpandgoError(Exception):
    """A failure whose message names the cause and the remedy. All our errors extend it."""

    exit_status = 1


class UsageError(UpandgoError, ValueError):
    """A setting or an argument is not valid. It is also a `ValueError`."""

    exit_status = 2
