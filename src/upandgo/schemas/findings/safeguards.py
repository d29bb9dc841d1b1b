"""Findings that prevent a loss of data, or the return of a withdrawn person's data."""

from upandgo.schemas.findings.kind import FindingKind

LOSSES_HELD_BACK = FindingKind(
    "losses_held_back",
    "error",
    "The site would lose much of its data, so its earlier data are kept",
    "The data manager should find the cause, such as an incomplete `participants` table or a "
    "wrong setting, and have it fixed. If the loss is intended, `upandgo run --accept-losses` "
    "publishes it. Until then, nothing new from this site is published.",
)
SITE_HELD_BACK = FindingKind(
    "site_held_back",
    "error",
    "A new site seems to be an earlier site under another name",
    "Give the earlier name in `formerly`, so that the site keeps its ids and withdrawals. If it is "
    "a different site, erase the earlier one with `upandgo withdraw --whole-site`.",
)
DOUBTFUL_FILES = FindingKind(
    "doubtful_files",
    "warning",
    "Files were not read because they may belong to a withdrawn participant",
    "Look in the site's folder for files that this page does not list. If one is a recording of a "
    "person who is still in the study, give it a name that fits the pattern, or send the correct "
    "recording under its name. Move the others out of the folder.",
)
