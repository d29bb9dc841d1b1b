"""`demo`, `init` and `check`: getting a study going."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from upandgo.cli.arguments import Output, StudyPath, Workers
from upandgo.cli.printing import coloured, plain
from upandgo.cli.run import SITE_NOT_REACHED, finish
from upandgo.schemas.errors import UsageError

if TYPE_CHECKING:
    from upandgo.gathering.preview import SitePreview

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write the study in.")]

# A note often holds for every file of a site, and would push the errors off the screen.
NOTES_SHOWN = 2


def demo(
    folder: Folder,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives other people.")] = 0,
    workers: Workers = None,
) -> None:
    """Write a simulated seven-site study, and run it."""
    from upandgo.flows.launch import run_study
    from upandgo.simulation.study import write_study

    typer.echo(f"Writing a simulated study into {folder}", err=True)
    faults = write_study(folder, seed=seed)
    typer.echo(f"It has {len(faults)} planted faults, which the sites' pages will show", err=True)
    finish(run_study(folder, workers=workers))


def init(folder: Folder) -> None:
    """Write a commented study.yaml and empty tables."""
    from upandgo.config.template import write_template

    for path in write_template(folder):
        typer.echo(f"Wrote {path}")
    typer.echo(f"\nDescribe the study in study.yaml, then try it: upandgo check {folder}")


def check(
    study: StudyPath,
    site: Annotated[str | None, typer.Option(help="Only this site.")] = None,
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Check this folder in place of the site's source."),
    ] = None,
    output: Output = None,
) -> None:
    """Give a site's findings now, and change nothing."""
    from upandgo.config.study_file import load_study
    from upandgo.core.spelling import unknown
    from upandgo.gathering.preview import preview_sites, with_source

    settings = load_study(study, output)
    if site and site not in settings.sites:
        raise UsageError(unknown("site", site, settings.sites))
    if folder:
        if not site:
            raise UsageError("--folder needs --site, to say whose files it holds.")
        settings = with_source(settings, site, folder)
    previews = preview_sites(settings, [site] if site else list(settings.sites))
    for preview in previews:
        _print_preview(preview)
    reached = [preview for preview in previews if preview.reached]
    if any(placed.finding.severity == "error" for one in reached for placed in one.findings):
        raise typer.Exit(1)
    raise typer.Exit(0 if reached == previews else SITE_NOT_REACHED)


def _print_preview(preview: "SitePreview") -> None:
    from upandgo.schemas.findings import CATALOGUE
    from upandgo.schemas.findings.kind import GRAVEST_FIRST

    counts = Counter(trial.status for trial in preview.trials)
    typer.echo(
        f"{preview.site}: {counts['accepted']} accepted, {counts['flagged']} flagged, "
        f"{counts['rejected']} rejected"
    )
    if known := [trial for trial in preview.trials if trial.delivery.person]:
        # A pattern with its parts swapped can fit every name, and give files to the wrong people.
        people, last = len({trial.delivery.participant_id for trial in known}), known[-1]
        example = (
            f"{last.delivery.source_path} is participant {last.delivery.participant_id}, "
            f"visit {last.delivery.visit}, trial {last.label}"
        )
        typer.echo(f"  People with a recording: {people} of {preview.people_listed}.")
        typer.echo(f"  For example, {plain(example)}.")
    elif preview.reached and not preview.trials:
        typer.echo("  No recording was found. If there are some, check `source` and `recordings`.")
    causes = defaultdict(list)
    for placed in preview.findings:
        causes[placed.finding.severity, placed.finding.code].append(placed)
    for severity, code in sorted(causes, key=lambda c: GRAVEST_FIRST.index(c[0])):
        cases = causes[severity, code]
        title = CATALOGUE[code].title if code in CATALOGUE else code
        typer.echo(f"\n  {coloured(severity)} [{code}] {title}")
        shown = cases[:NOTES_SHOWN] if severity == "info" else cases
        for placed in shown:
            place = f"{placed.source_path}: " if placed.source_path else ""
            typer.echo(f"    {plain(place + placed.finding.message.removeprefix(place))}")
        if len(cases) > len(shown):
            typer.echo(f"    and {len(cases) - len(shown)} more")
        for suggestion in dict.fromkeys(placed.finding.suggestion for placed in shown):
            typer.echo(f"    What to do: {plain(suggestion)}")
    typer.echo()
