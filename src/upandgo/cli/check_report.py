"""What `check` prints about a site: its counts, and one entry for each cause."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import typer

from upandgo.cli.printing import coloured, plain
from upandgo.core.spelling import natural_order
from upandgo.gathering.inventory import PlacedFinding
from upandgo.gathering.preview import SitePreview
from upandgo.gathering.trial_index import Trial
from upandgo.reports import plain_words
from upandgo.reports.trial_states import STATES
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.findings.gathering import EXCLUDED, NOT_IN_TRIAL_LOG
from upandgo.schemas.findings.kind import GRAVEST_FIRST
from upandgo.schemas.study import STANDARD_CONDITION, Study
from upandgo.schemas.table_names import table_named

# One cause often affects every file of a site, and would push the others off the screen.
MAX_MESSAGES_SHOWN = 4
MAX_OTHER_FILES_NAMED = 2
_NUMBER = re.compile(r"(?<![\w'])-?[0-9][0-9.,]*")


def print_preview(preview: SitePreview, study: Study) -> None:
    """Print a site's counts, how its names were read, and its findings."""
    states = [s for s in STATES if preview.states[s] or s not in ("reviewed", "excluded")]
    typer.echo(f"{preview.site}: " + ", ".join(f"{preview.states[s]} {s}" for s in states))
    _print_reading(preview, study)
    causes = defaultdict(list)
    for placed in preview.findings:
        # An exclusion is a reviewer's decision, so nobody has to act on it.
        code = placed.finding.code
        causes["info" if code == EXCLUDED.code else placed.finding.severity, code].append(placed)
    for severity, code in sorted(causes, key=lambda cause: GRAVEST_FIRST.index(cause[0])):
        cases = causes[severity, code]
        title = CATALOGUE[code].title if code in CATALOGUE else code
        files = len({placed.source_path for placed in cases})
        typer.echo(f"\n  {coloured(severity)} [{code}] {title}" + f" ({files} files)" * (files > 1))
        _print_cases(cases)
    typer.echo()


def print_lone_names(previews: Sequence[SitePreview]) -> None:
    """Point out the visits, conditions and cohorts of only one site, which may lack aliases."""
    users: dict[tuple[str, str], set[str]] = defaultdict(set)
    for preview in previews:
        for trial in preview.trials:
            if person := trial.delivery.person:
                users["visits", trial.key.visit].add(preview.site)
                users["conditions", trial.key.test_condition].add(preview.site)
                users["cohorts", person["cohort"]].add(preview.site)
    if len(set().union(*users.values())) < 2:
        return
    lone = defaultdict(list)
    for (kind, name), sites in users.items():
        if name and len(sites) == 1:
            lone[min(sites), kind].append(name)
    for (site, kind), names in lone.items():
        typer.echo(plain(f"Only {site} has recordings of these {kind}: {', '.join(names)}."))
    if lone:
        typer.echo("If other sites use other names for the same things, add `aliases`.\n")


def _print_reading(preview: SitePreview, study: Study) -> None:
    """Show an example, because a pattern with its parts swapped can still fit every name."""
    if known := [trial for trial in preview.trials if trial.delivery.person]:
        people, key = len({trial.key.participant_id for trial in known}), known[-1].key
        has_conditions = study.conditions != (STANDARD_CONDITION,)
        condition = f"condition {key.test_condition}, " * has_conditions
        example = (
            f"{known[-1].delivery.source_path} is participant {key.participant_id}, "
            f"visit {key.visit}, {condition}trial {key.trial}"
        )
        typer.echo(f"  People with a recording: {people} of {preview.people_listed}.")
        typer.echo(f"  For example, {plain(example)}.")
        _print_visits(known, study)
        if has_conditions:
            _print_conditions(known, study)
    elif any(placed.finding.code == NOT_IN_TRIAL_LOG.code for placed in preview.findings):
        typer.echo(
            "  Files fit the pattern, but no trial log says who is in them. The log must be at the "
            "top of the site's folder, with the name trial_log.csv or trial_log.xlsx."
        )
    elif preview.reached and not preview.trials:
        typer.echo("  No recording was found. If there are some, check `source` and `recordings`.")


def _print_visits(trials: Sequence[Trial], study: Study) -> None:
    counts = Counter(trial.key.visit for trial in trials if trial.key.visit)
    if not counts:
        return
    others = sorted(set(counts) - set(study.visits), key=natural_order)
    typer.echo(f"  Trials by visit: {_counts(counts, [*study.visits, *others])}.")
    if study.visits and others:
        typer.echo(
            f"  These visits are not listed in `visits`: {plain(', '.join(others))}. Add each one "
            "to `visits`, or to `aliases` if it is another name for a listed visit."
        )


def _print_conditions(trials: Sequence[Trial], study: Study) -> None:
    counts = Counter(trial.key.test_condition for trial in trials)
    names = dict.fromkeys((*study.conditions, *counts))
    typer.echo(f"  Trials by condition: {_counts(counts, names)}.")
    if unstated := sum(trial.delivery.stated_condition is None for trial in trials):
        typer.echo(
            f"  No file name, trial log or setting gives the condition of {unstated} of these "
            f"trials. They count as {plain(study.conditions[0])}."
        )


def _counts(counts: Counter[str], names: Iterable[str]) -> str:
    return plain(", ".join(f"{name} ({counts[name]})" for name in names))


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
    message = placed.finding.message.removeprefix(place)
    # What the site wrote itself, in a cell or as a reason, must be shown as it was written.
    if _is_about_table(placed) or placed.finding.code == EXCLUDED.code:
        return place + message
    return place + plain_words.plain(message, keep_settings=True)
