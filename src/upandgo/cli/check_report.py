"""What `check` prints about a site: its counts, and one entry for each cause."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import typer

from upandgo.cli.printing import coloured, plain
from upandgo.gathering.inventory import PlacedFinding
from upandgo.gathering.preview import SitePreview
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.findings.kind import GRAVEST_FIRST
from upandgo.schemas.table_names import table_named

# One cause often affects every file of a site, and would push the others off the screen.
MAX_MESSAGES_SHOWN = 4
MAX_OTHER_FILES_NAMED = 2
_NUMBER = re.compile(r"(?<![\w'])-?[0-9][0-9.,]*")


def print_preview(preview: SitePreview) -> None:
    """Print a site's counts, an example of how its names were read, and its findings."""
    counts = Counter(trial.status for trial in preview.trials)
    typer.echo(
        f"{preview.site}: {counts['accepted']} accepted, {counts['flagged']} flagged, "
        f"{counts['rejected']} rejected"
    )
    _print_reading(preview)
    causes = defaultdict(list)
    for placed in preview.findings:
        causes[placed.finding.severity, placed.finding.code].append(placed)
    for severity, code in sorted(causes, key=lambda cause: GRAVEST_FIRST.index(cause[0])):
        cases = causes[severity, code]
        title = CATALOGUE[code].title if code in CATALOGUE else code
        files = len({placed.source_path for placed in cases})
        typer.echo(f"\n  {coloured(severity)} [{code}] {title}" + f" ({files} files)" * (files > 1))
        _print_cases(cases)
    typer.echo()


def print_lone_names(previews: Sequence[SitePreview]) -> None:
    """Point out the visits and cohorts that only one site has, which may be missing aliases."""
    users: dict[tuple[str, str], set[str]] = defaultdict(set)
    for preview in previews:
        for trial in preview.trials:
            if person := trial.delivery.person:
                users["visits", trial.key.visit].add(preview.site)
                users["cohorts", person["cohort"]].add(preview.site)
    if len(set().union(*users.values())) < 2:
        return
    lone = defaultdict(list)
    for (kind, name), sites in users.items():
        if len(sites) == 1:
            lone[min(sites), kind].append(name)
    for (site, kind), names in lone.items():
        typer.echo(plain(f"Only {site} has recordings of these {kind}: {', '.join(names)}."))
    if lone:
        typer.echo("If other sites have them under other names, add these to `aliases`.\n")


def _print_reading(preview: SitePreview) -> None:
    """Show an example, because a pattern with its parts swapped can still fit every name."""
    if known := [trial for trial in preview.trials if trial.delivery.person]:
        people, key = len({trial.key.participant_id for trial in known}), known[-1].key
        is_stated = known[-1].delivery.stated_condition is not None
        condition = f"condition {key.test_condition}, " * is_stated
        example = (
            f"{known[-1].delivery.source_path} is participant {key.participant_id}, "
            f"visit {key.visit}, {condition}trial {key.trial}"
        )
        typer.echo(f"  People with a recording: {people} of {preview.people_listed}.")
        typer.echo(f"  For example, {plain(example)}.")
    elif preview.reached and not preview.trials:
        typer.echo("  No recording was found. If there are some, check `source` and `recordings`.")


def _print_cases(cases: Sequence[PlacedFinding]) -> None:
    """Print each message once. Those about recordings are alike if only their numbers differ."""
    alike: dict[str, list[PlacedFinding]] = defaultdict(list)
    for placed in cases:
        said = _NUMBER.sub("", placed.finding.message.replace(placed.source_path or "\0", ""))
        alike[_line(placed) if _is_about_table(placed) else said].append(placed)
    groups = sorted(alike.values(), key=len, reverse=True)
    shown = groups if all(map(_is_about_table, cases)) else groups[:MAX_MESSAGES_SHOWN]
    for first, *others in shown:
        typer.echo(f"    {plain(_line(first))}")
        paths = dict.fromkeys(one.source_path for one in others if one.source_path)
        if named := [path for path in paths if path != first.source_path]:
            rest = len(named) - MAX_OTHER_FILES_NAMED
            listed = ", ".join(named[:MAX_OTHER_FILES_NAMED]) + f" and {rest} more" * (rest > 0)
            typer.echo(f"      Also: {plain(listed)}")
    if hidden := sum(map(len, groups[len(shown) :])):
        typer.echo(f"    There are {hidden} more of this kind.")
    for suggestion in dict.fromkeys(first.finding.suggestion for first, *_ in shown):
        typer.echo(f"    What to do: {plain(suggestion)}")


def _is_about_table(placed: PlacedFinding) -> bool:
    return bool(placed.source_path and table_named(placed.source_path))


def _line(placed: PlacedFinding) -> str:
    place = f"{placed.source_path}: " if placed.source_path else ""
    return place + placed.finding.message.removeprefix(place)
