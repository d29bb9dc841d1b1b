"""Credentials from Prefect blocks."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from prefect.client.orchestration import get_client
from prefect.exceptions import ObjectNotFound

from upandgo.gathering.sources import SiteUnreachable


def load_block(reference: str) -> Mapping[str, Any]:
    """The fields of the block `TYPE/NAME`, or of the Secret block `NAME`.

    A Secret holds a JSON object of credentials, or else a password. The block is read as a
    document, so the package that defines its type need not be installed.
    """
    kind, _, name = reference.rpartition("/")
    kind = kind or "secret"
    try:
        with get_client(sync_client=True) as client:
            fields = client.read_block_document_by_name(name, kind, include_secrets=True).data
    except ObjectNotFound:
        raise SiteUnreachable(
            f"The Prefect server has no block {kind}/{name}. Create it there, and set "
            "PREFECT_API_URL to that server."
        ) from None
    except Exception as error:
        # The error's text may quote the server's answer, and with it the block.
        raise SiteUnreachable(
            f"The Prefect block {kind}/{name} cannot be read ({type(error).__name__}). "
            "Check PREFECT_API_URL, and that the server is running."
        ) from None
    if kind != "secret":
        return fields
    value = fields.get("value")
    if isinstance(value, str) and value.lstrip().startswith("{"):
        with suppress(ValueError):
            value = json.loads(value)
    return value if isinstance(value, dict) else {"password": value}
