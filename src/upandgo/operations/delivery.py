"""Delivering a site's page to the places that its `reports_to` settings name."""

import posixpath
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urlsplit

from upandgo.gathering.delivered_pages import delivered_page_name
from upandgo.gathering.sources import SiteUnreachable, open_outbox
from upandgo.gathering.sources.credentials import BlockLoader
from upandgo.gathering.sources.deadline import call_with_timeout
from upandgo.reports.rendering import site_page
from upandgo.schemas.connection import Connection, is_url, without_credentials
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Destination, RecordingGroup, Study

# Every page has this line near its start. A file without it belongs to the site.
PAGE_MARK = b'<meta name="generator" content="upandgo">'
MARK_WITHIN_BYTES = 2048


def deliver_site_page(study: Study, site: str, load_block: BlockLoader | None = None) -> list[str]:
    """Put a site's page at each of its destinations, and return a warning for each failure.

    A warning holds no credential and no participant's data.
    """
    groups = study.sites[site]
    destinations = {g.reports_to.address: g.reports_to for g in groups if g.reports_to}
    failures = []
    for address, destination in destinations.items():
        try:
            _deliver(study, site, destination, load_block)
        except (SiteUnreachable, OSError) as error:
            failures.append(
                f"The page of {site} was not delivered to {without_credentials(address)}, so any "
                f"page there is out of date. {str(error).rstrip('.')}."
            )
    return failures


def _deliver(
    study: Study, site: str, destination: Destination, load_block: BlockLoader | None
) -> None:
    page = (OutputFolder(study.output).reports / site_page(site)).read_bytes()
    groups, address = study.sites[site], destination.address
    connection = destination.connection or _connection_to_same_server(address, groups)
    source, folder = _split_at_source(address, groups)
    if source is None and not is_url(address):
        create = partial(Path(address).mkdir, parents=True, exist_ok=True)
        call_with_timeout(connection.timeout_s, create)

    with open_outbox(source or address, connection, load_block) as outbox:
        if source:
            # Creating a missing source would hide that its drive is not mounted.
            outbox.require_folder()
        # A page under an earlier name would keep showing people who have withdrawn since.
        for former_name in study.former_names(site):
            stale = posixpath.join(folder, delivered_page_name(former_name))
            if _is_our_page(outbox.read_start(stale) or b""):
                outbox.remove(stale)
        path = posixpath.join(folder, delivered_page_name(site))
        existing = outbox.read_start(path)
        if existing is not None and not _is_our_page(existing):
            raise SiteUnreachable(
                f"The file {delivered_page_name(site)} there was not written by upandgo, and is "
                "left as it is. Ask the site to rename it."
            )
        outbox.write(path, page)


def _is_our_page(start: bytes) -> bool:
    return PAGE_MARK in start[:MARK_WITHIN_BYTES]


def _connection_to_same_server(address: str, groups: Sequence[RecordingGroup]) -> Connection:
    """Reuse a source's connection only for its own server or bucket, to keep credentials there."""

    def server(address: str) -> tuple[str, str]:
        return urlsplit(address)[:2] if is_url(address) else ("", "")

    return next((g.connection for g in groups if server(g.source) == server(address)), Connection())


def _split_at_source(address: str, groups: Sequence[RecordingGroup]) -> tuple[str | None, str]:
    """Return the source that a destination lies in, if any, and the path from there."""

    def as_folder(address: str) -> str:
        return (address if is_url(address) else Path(address).as_posix()).rstrip("/") + "/"

    for group in groups:
        if as_folder(address).startswith(root := as_folder(group.source)):
            rest = as_folder(address).removeprefix(root)
            return group.source, unquote(rest) if _is_sftp(address) else rest
    return None, ""


def _is_sftp(address: str) -> bool:
    return address.lower().startswith(("sftp://", "ssh://"))
