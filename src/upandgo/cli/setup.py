"""`demo`, `init` and `check`: getting a study going."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from upandgo.cli.arguments import Output, StudyPath, Workers
from upandgo.cli.printing import plain
from upandgo.cli.run import SITE_NOT_REACHED, finish
from upandgo.schemas.errors import UsageError

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write the study in.")]


def demo(
    folder: Folder,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives other people.")] = 0,
    workers: Workers = None,
    tutorial: Annotated[
        bool,
        typer.Option("--tutorial", help="Only write the tutorial's three untidy site folders."),
    ] = False,
) -> None:
    """Write a simulated seven-site study, and run it."""
    if tutorial:
        from upandgo.simulation.tutorial import write_tutorial_folders

        for path in write_tutorial_folders(folder, seed=seed):
            typer.echo(f"Wrote {path}")
        return
    from upandgo.flows.launch import run_study
    from upandgo.simulation.study import write_study

    typer.echo(f"Writing a simulated study into {folder}", err=True)
    faults = write_study(folder, seed=seed)
    typer.echo(f"It has {len(faults)} deliberate faults, which the sites' pages show", err=True)
    finish(run_study(folder, workers=workers))


def init(
    folder: Folder,
    site_folders: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FOLDER",
            help="Draft the settings from this folder of a site's files. Repeat it for each site.",
        ),
    ] = None,
) -> None:
    """Start a study, from a template or from the sites' folders.

    The template is a commented study.yaml with empty tables.
    """
    from upandgo.config.template import GUESS_MARK, count_guesses, write_template

    next_step = f"Then run: upandgo check {shlex.quote(str(folder))}"
    if site_folders:
        from upandgo.gathering.drafting.settings import write_draft

        draft = write_draft(folder, site_folders)
        typer.echo(f"Wrote {draft.path}\n")
        for site_folder, tasks in draft.tasks.items():
            if tasks:
                lines = (f"To do in {site_folder}:", *(f"  - {task}" for task in tasks))
                typer.echo("\n".join(map(plain, lines)) + "\n")
        typer.echo(f"The draft has {count_guesses(draft.path)} guesses, each marked {GUESS_MARK}.")
        typer.echo(f"Read each of them, and correct it if it is wrong. {next_step}")
        return
    for path in write_template(folder):
        typer.echo(f"Wrote {path}")
    typer.echo(f"\nDescribe the study in study.yaml. {next_step}")


def check(
    study: StudyPath,
    site: Annotated[str | None, typer.Option(help="Check only this site.")] = None,
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Check this folder in place of the site's source."),
    ] = None,
    output: Output = None,
) -> None:
    """Check the settings and the sites' files, and show the findings. This changes nothing."""
    from upandgo.cli.check_report import print_lone_names, print_preview
    from upandgo.config.study_file import load_study
    from upandgo.config.template import GUESS_MARK, count_guesses
    from upandgo.core.spelling import unknown
    from upandgo.gathering.preview import preview_sites, with_source

    settings = load_study(study, output)
    if site and site not in settings.sites:
        raise UsageError(unknown("site", site, settings.sites))
    if folder:
        if not site:
            raise UsageError("With --folder, also give --site, the site that the files belong to.")
        settings = with_source(settings, site, folder)
    previews = preview_sites(settings, [site] if site else list(settings.sites))
    for preview in previews:
        print_preview(preview, settings)
    print_lone_names(previews)
    if guesses := count_guesses(study):
        typer.echo(f"Settings that are still marked {GUESS_MARK}: {guesses}. Check each of them.")
    reached = [preview for preview in previews if preview.reached]
    if any(one.has_errors for one in reached):
        raise typer.Exit(1)
    raise typer.Exit(0 if reached == previews else SITE_NOT_REACHED)
