"""`freeze` and `withdraw`: keeping results for good, and erasing a person for good."""

from typing import Annotated

import typer

from upandgo.cli.arguments import Output, StudyPath
from upandgo.schemas.errors import UpandgoError, UsageError


def freeze(
    study: StudyPath,
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as paper-2027.")],
    output: Output = None,
) -> None:
    """Keep a read-only copy of the results, with checksums."""
    from upandgo.config.study_file import find_study_file, load_study
    from upandgo.core.files import sha256_of
    from upandgo.operations import freeze as freezing
    from upandgo.schemas.output import OutputFolder

    folder = freezing.freeze(
        OutputFolder(load_study(study, output).output), find_study_file(study), name
    )
    typer.echo(f"Frozen in {folder}")
    typer.echo(f"To cite it, give the SHA-256 of its {freezing.CHECKSUMS}:")
    typer.echo(sha256_of(folder / freezing.CHECKSUMS))


def withdraw(
    study: StudyPath,
    site: Annotated[str, typer.Option(help="The participant's site.")],
    participant: Annotated[str, typer.Option(help="Their id at that site.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    unseen: Annotated[
        bool, typer.Option("--unseen", help="Keep out someone whom no run has gathered yet.")
    ] = False,
    output: Output = None,
) -> None:
    """Erase a participant, and keep them out, for good."""
    from upandgo.config.study_file import load_study
    from upandgo.core.spelling import did_you_mean, unknown
    from upandgo.flows.launch import run_study
    from upandgo.gathering.archive import Archive
    from upandgo.gathering.planning import find_models
    from upandgo.operations.run_context import hold_output
    from upandgo.operations.withdraw import freezes_holding, holdings, record_withdrawal
    from upandgo.schemas.output import OutputFolder

    settings = load_study(study, output)
    find_models(settings)
    folder = OutputFolder(settings.output)
    if site not in settings.sites and site not in Archive(folder.archive).sites():
        raise UsageError(unknown("site", site, settings.sites))
    held = holdings(folder, site, participant)
    if not (held.ids or held.already_withdrawn or unseen):
        hint = did_you_mean(participant, sorted(held.others_at_site))
        raise UsageError(
            f"No run has seen a participant '{participant}' at {site}. {hint}\n"
            "To keep out someone who has not been gathered yet, add --unseen."
        )
    if len(held.ids) > 1:
        raise UpandgoError(
            f"{site} has both {' and '.join(sorted(held.ids))}, which a withdrawal takes for one "
            "id. Give the person who stays another id, run the study, and withdraw again."
        )
    if not yes:
        question = f"Erase {participant} of {site}, with {len(held.contents)} files, for good?"
        if not typer.confirm(question, err=True):
            raise UpandgoError("Nothing was erased.")

    with hold_output(folder):
        record_withdrawal(folder, site, participant)
        run_study(study, output, offline=True)
    typer.echo(f"{participant} of {site} is erased from {folder.root}, and will be kept out.")
    for held_in in freezes_holding(folder, site, participant):
        typer.echo(f"This freeze still holds them: {held_in}")
    typer.echo("The site's own files, backups, and copies made elsewhere are not touched.")
