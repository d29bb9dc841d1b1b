"""A source's credentials, from a Prefect block and from the environment."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from upandgo.gathering.sources.backend import SiteUnreachable
from upandgo.schemas.connection import Connection

BlockLoader = Callable[[str], Mapping[str, Any]]


def read_credentials(connection: Connection, load_block: BlockLoader | None) -> dict[str, Any]:
    """Read the credentials by name. A variable overrides the block's field of the same name."""
    credentials: dict[str, Any] = {}
    if block := connection.credentials_block:
        if load_block is None:
            raise SiteUnreachable(
                f"The credentials are in the Prefect block {block}, which this command does not "
                "read. Use `upandgo run`, or connection.credentials_env."
            )
        credentials = {
            name: value if isinstance(value, Mapping) else str(value)
            for name, value in load_block(block).items()
            if value
        }
    variables = connection.credentials_env
    if unset := [variable for variable in variables.values() if not os.environ.get(variable)]:
        raise SiteUnreachable(
            f"Set {' and '.join(unset)} in the environment that runs upandgo: "
            "the source's credentials come from there."
        )
    return credentials | {name: os.environ[variable] for name, variable in variables.items()}
