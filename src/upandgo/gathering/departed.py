"""Sites that have left the settings: renamed, removed or erased."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from upandgo.gathering.archive import Archive
from upandgo.gathering.inventory import SiteInventory, source_addresses, with_sources_of
from upandgo.gathering.screening import without_withdrawn_rows
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import RecordingGroup, Study


@dataclass(frozen=True)
class DepartedSite:
    """A site that has left the settings, and what it can be recognised by."""

    site: str
    addresses: frozenset[str]
    sizes_bytes: frozenset[int]
    contents: frozenset[str]


def current_names(study: Study) -> dict[str, str]:
    """Return the current name for each former name of a site."""
    return {former: site for site in study.sites for former in study.former_names(site)}


def load_withdrawals(study: Study) -> Withdrawals:
    """Read a study's withdrawals, as they hold under its sites' current names."""
    return follow_renames(study, Withdrawals.load(OutputFolder(study.output).withdrawn))


def follow_renames(study: Study, withdrawals: Withdrawals) -> Withdrawals:
    """Make withdrawals hold under a site's new name, and for a site at an erased one's source."""
    for site, groups in study.sites.items():
        erased = withdrawals.erased_sites_at(source_addresses(groups))
        withdrawals = withdrawals.inheriting(site, (*study.former_names(site), *erased))
    return withdrawals.readmitting(study.sites)


def carry_over(
    study: Study,
    stored: Iterable[SiteInventory],
    withdrawals: Withdrawals,
    archive: Archive,
    scratch: Path,
) -> list[SiteInventory]:
    """Bring what was stored under the sites' current names, without what has been withdrawn."""
    if withdrawals.contents or withdrawals.erased_sites:
        archive.erase(
            lambda site, entry: (
                site in withdrawals.erased_sites or withdrawals.has_content(entry.sha256)
            ),
            scratch,
        )
    by_site = {one.site: one for one in stored if one.site not in withdrawals.erased_sites}
    for former, site in current_names(study).items():
        if former in by_site:
            renamed = replace(by_site.pop(former), site=site)
            by_site[site] = _merged(study.sites[site], by_site[site], renamed)
        # The former ledger stays until a run has published, in case the rename is undone.
        if entries := archive.ledger(former):
            archive.write_ledger(site, [*entries, *archive.ledger(site)], scratch)
    return [without_withdrawn_rows(one, withdrawals) for one in by_site.values()]


def _merged(
    groups: Sequence[RecordingGroup], newer: SiteInventory, older: SiteInventory
) -> SiteInventory:
    """Join two inventories of one site. Where both have a file or a table, the newer one holds."""
    if not newer.files:
        return older
    newer, older = with_sources_of(groups, newer), with_sources_of(groups, older)
    sources = newer.sources | older.sources
    numbers = [list(sources).index(address) for address in older.sources]
    files = (replace(file, source=numbers[file.source]) for file in older.files)
    own_tables = {(table.source, table.name) for table in newer.tables}
    tables = (table for table in older.tables if (table.source, table.name) not in own_tables)
    return replace(
        newer,
        sources=sources,
        files=tuple({(f.source, f.source_path): f for f in (*files, *newer.files)}.values()),
        tables=(*newer.tables, *tables),
    )


def departed_sites(
    study: Study, inventories: Mapping[str, SiteInventory], archive: Archive
) -> list[DepartedSite]:
    """Describe the stored sites that the settings name neither as a site nor in `formerly`."""
    departed = []
    for site in sorted({*inventories, *archive.sites()} - {*study.sites, *current_names(study)}):
        sources = inventories[site].sources if site in inventories else {}
        paths = (archive.path(entry.sha256) for entry in archive.ledger(site))
        sizes = {path.name: path.stat().st_size for path in paths if path.exists()}
        # Every site can have an empty file, so it identifies none.
        contents = {sha256: size for sha256, size in sizes.items() if size}
        departed.append(
            DepartedSite(
                site, frozenset(sources), frozenset(contents.values()), frozenset(contents)
            )
        )
    return departed
