"""Keeping withdrawn people's files and rows out of a site's inventory."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Literal

from upandgo.gathering.inventory import (
    FileRecord,
    PlacedFinding,
    SiteInventory,
    SiteTable,
    groups_by_source,
)
from upandgo.gathering.matching import Matcher
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.findings.gathering import WITHDRAWN_FILES
from upandgo.schemas.findings.safeguards import DOUBTFUL_FILES
from upandgo.schemas.patterns import PatternMatch
from upandgo.schemas.study import Study

# Why a file is kept out: it is a withdrawn person's, its name may mean such a person, or it has
# the bytes of such a person's file.
Reason = Literal["withdrawn", "similar_name", "same_bytes"]
_FINDINGS = {
    "withdrawn": (WITHDRAWN_FILES, "Files that are not read for this reason: {}."),
    "similar_name": (
        DOUBTFUL_FILES,
        "Doubtful files, whose names do not fit the pattern and contain a withdrawn id: {}. "
        "Their names are not stored.",
    ),
    "same_bytes": (
        DOUBTFUL_FILES,
        "Doubtful files, which are named as another person's but are identical to a withdrawn "
        "person's recording: {}. Their names are not stored.",
    ),
}


class Screen:
    """Decides which files of one source are kept out because of a withdrawal."""

    def __init__(
        self, withdrawals: Withdrawals, site: str, matcher: Matcher, tables: Iterable[SiteTable]
    ) -> None:
        self._withdrawals, self._site, self._matcher = withdrawals, site, matcher
        self._withheld = {digest for table in tables for digest in table.withheld_files}

    def reason(self, path: str, sha256: str | None) -> Reason | None:
        """Return why a file is kept out. Give its hash if it is archived."""
        withdrawals, site = self._withdrawals, self._site
        if not withdrawals.people:
            return None
        matches = [match for _, match in self._matcher.matches(path)]
        people = {match.participant for match in matches}
        if any(withdrawals.has_person(site, one) for one in people):
            return "withdrawn"
        if self._is_withheld(path, matches):
            return "withdrawn"
        if withdrawals.has_content(sha256):
            return "same_bytes" if people else "withdrawn"
        if people:
            return None
        if withdrawals.has_path(site, path):
            return "withdrawn"
        # The owner of an archived file is in the ledger, so its name raises no doubt.
        return "similar_name" if not sha256 and withdrawals.named_in(site, path) else None

    def _is_withheld(self, path: str, matches: Sequence[PatternMatch]) -> bool:
        """Tell whether only withdrawn people's rows of the trial log named a file."""
        if not self._withheld or self._matcher.is_logged(path):
            return False
        file = PurePosixPath(path)
        if matches:
            # The path names an owner, and other people's folders may hold files of the same name.
            names = [file, *(PurePosixPath(match.recording_path) for match in matches)]
        else:
            names = [file, *file.parents[:-1]]
            names += [PurePosixPath(name.name) for name in names]
        spellings = (text for n in names for text in (str(n), str(n).removesuffix(n.suffix)))
        return not self._withheld.isdisjoint(map(self._withdrawals.file_name_digest, spellings))


def count_findings(reasons: Iterable[Reason]) -> list[PlacedFinding]:
    """Report how many files were kept out for each reason, without their names."""
    return [
        PlacedFinding(None, _FINDINGS[reason][0].found(_FINDINGS[reason][1].format(count)))
        for reason, count in sorted(Counter(reasons).items())
    ]


def source_matchers(study: Study, inventory: SiteInventory) -> list[Matcher]:
    """Return a matcher for each source. That of a source no longer in use matches nothing."""
    in_use = groups_by_source(study.sites.get(inventory.site, ()))
    return [
        Matcher(study, in_use[number] if number < len(in_use) else (), inventory.tables)
        for number in range(len(inventory.sources))
    ]


def without_withdrawn_rows(inventory: SiteInventory, withdrawals: Withdrawals) -> SiteInventory:
    """Remove withdrawn people from the stored tables, and from the findings about those."""
    if not withdrawals.people:
        return inventory
    site, tables = inventory.site, []
    for table in inventory.tables:
        people = {row["participant_id"] for row in table.rows}
        gone = {person for person in people if withdrawals.has_person(site, person)}
        files = (row.get("file") for row in table.rows if row["participant_id"] in gone)
        digests = map(withdrawals.file_name_digest, filter(None, files))
        findings = (f for f in table.findings if not withdrawals.named_in(site, f.message))
        tables.append(
            replace(
                table,
                rows=tuple(row for row in table.rows if row["participant_id"] not in gone),
                findings=tuple(findings),
                withheld_files=tuple(sorted({*table.withheld_files, *digests})),
            )
        )
    return replace(inventory, tables=tuple(tables))


def without_withdrawn_files(
    study: Study, inventory: SiteInventory, withdrawals: Withdrawals
) -> SiteInventory:
    """Remove the files that the settings and the tables now give to withdrawn people."""
    if not withdrawals.people:
        return inventory
    site = inventory.site
    screens = [
        Screen(withdrawals, site, matcher, inventory.tables)
        for matcher in source_matchers(study, inventory)
    ]
    files: list[FileRecord] = []
    reasons: list[Reason] = []
    for file in inventory.files:
        is_table = file.role == "table"
        reason = None if is_table else screens[file.source].reason(file.source_path, file.sha256)
        if not reason:
            files.append(file)
        elif file.at_source:
            reasons.append(reason)
    kept = {file.source_path for file in files}
    findings = (
        placed
        for placed in inventory.findings
        if placed.source_path is None
        or placed.source_path in kept
        or not any(screen.reason(placed.source_path, None) for screen in screens)
    )
    return replace(inventory, files=tuple(files), findings=(*findings, *count_findings(reasons)))
