"""`freeze`, `diff` and `withdraw`: keeping results, comparing them, and erasing a person."""

import json
from collections import Counter
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from upandgo.cli.arguments import Output, StudyPath
from upandgo.cli.printing import plain, print_table
from upandgo.schemas.errors import UpandgoError, UsageError

if TYPE_CHECKING:
    from upandgo.operations.withdraw import Erasure

_FATES = {
    "erased": "These files will be erased from the archive:",
    "shared": "These files also hold other people's trials, so they stay in the archive:",
    "copy": "These files are identical to other people's files, and those stay in the archive:",
    "unarchived": "These files were never archived. Their names will be erased:",
}


def freeze(
    study: StudyPath,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A name for the copy, such as paper-2027.")
    ],
    output: Output = None,
) -> None:
    """Make a freeze: a read-only copy of the results, with checksums."""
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


def diff(
    study: StudyPath,
    freeze: Annotated[str, typer.Argument(metavar="FREEZE", help="A freeze's name or folder.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with each value before and after.")
    ] = False,
    output: Output = None,
) -> None:
    """Show the differences between a freeze and the current results."""
    from upandgo.config.study_file import load_study
    from upandgo.operations.diff import compare_with_freeze
    from upandgo.schemas.output import OutputFolder

    found = compare_with_freeze(OutputFolder(load_study(study, output).output), freeze)
    if as_json:
        typer.echo(json.dumps(asdict(found), indent=2))
        return
    typer.echo(f"From {found.freeze} (run {found.freeze_run_id}) to run {found.run_id}:\n")
    if found.changes:
        print_table(
            ("Site", "Participant", "Recording", "Change", "Detail"),
            (tuple(vars(change).values()) for change in found.changes),
        )
        counts = Counter(change.kind for change in found.changes)
        typer.echo(f"\nIn total: {', '.join(f'{n} {kind}' for kind, n in sorted(counts.items()))}.")
    if found.statistics:
        typer.echo(f"These views of statistics differ: {', '.join(found.statistics)}.")
    if not found.changes and not found.statistics:
        typer.echo("Nothing differs.")


def withdraw(
    study: StudyPath,
    site: Annotated[str, typer.Option(help="The participant's site.")],
    participant: Annotated[
        str | None, typer.Option(help="The participant's id at that site.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask for confirmation.")] = False,
    unseen: Annotated[
        bool, typer.Option("--unseen", help="Withdraw a person whose files no run has read yet.")
    ] = False,
    whole_site: Annotated[
        bool, typer.Option("--whole-site", help="Erase a site that is no longer in the settings.")
    ] = False,
    output: Output = None,
) -> None:
    """Erase a participant permanently. Later runs do not read their data."""
    from upandgo.config.study_file import load_study
    from upandgo.flows.launch import run_study
    from upandgo.gathering.planning import find_models
    from upandgo.operations.run_context import hold_output
    from upandgo.operations.withdraw import prepare_site_erasure, prepare_withdrawal
    from upandgo.schemas.output import OutputFolder

    if whole_site == (participant is not None):
        raise UsageError("Give either --participant or --whole-site.")
    settings = load_study(study, output)
    find_models(settings)
    folder = OutputFolder(settings.output)
    # No run may change the files between the list that is shown and the erasure.
    with hold_output(folder):
        if participant is None:
            erasure, who = prepare_site_erasure(settings, site), f"the site {site}"
        else:
            erasure = prepare_withdrawal(settings, site, participant, unseen=unseen)
            who = f"{participant} of {erasure.site}"
        _list_files(erasure)
        if not yes and not typer.confirm(f"Erase {who} permanently?", err=True):
            raise UpandgoError("Nothing was erased.")
        erasure.record()
        summary = run_study(study, output, offline=True)
        erasure.verify()
    typer.echo(f"Verified: {who} is erased from {folder.root}.")
    if any(file.fate == "shared" for file in erasure.files):
        typer.echo(
            "The shared files above still contain the person's samples. To erase those too, ask "
            "the site to replace the files with exports that do not include the person."
        )
    for frozen in erasure.freezes():
        typer.echo(f"This freeze still holds their data: {frozen}")
    if cause := summary.undelivered.get(erasure.site):
        typer.echo(
            f"The page that was last delivered to the site may still show their data. {cause}"
        )
    for held_back, cause in summary.held_back.items():
        typer.echo(f"{held_back} is held back. {cause}")
    typer.echo("The site's own files, backups, and copies made elsewhere were not changed.")


def _list_files(erasure: "Erasure") -> None:
    if not erasure.files:
        typer.echo("The archive has no file to erase.")
    for fate, heading in _FATES.items():
        if files := [file for file in erasure.files if file.fate == fate]:
            typer.echo(heading)
        for file in files:
            note = " (an earlier version or name)" if file.is_earlier_version else ""
            typer.echo(f"  {file.site}: {plain(file.source_path)}{note}")
