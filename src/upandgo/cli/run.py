"""`run`, `serve` and `status`: running a study, once or on a schedule."""

from typing import TYPE_CHECKING, Annotated

import typer

from upandgo.cli.arguments import Dask, Output, StudyPath, Workers
from upandgo.cli.printing import print_table
from upandgo.schemas.errors import UsageError

if TYPE_CHECKING:
    from upandgo.flows.summary import RunSummary

# The exit status of a partial run, whatever made it partial.
SITE_NOT_REACHED = 3


def run(
    study: StudyPath,
    output: Output = None,
    workers: Workers = None,
    dask: Dask = None,
    rebuild: Annotated[
        bool,
        typer.Option(
            "--rebuild",
            help="Measure everything again from the archive, without contacting the sites.",
        ),
    ] = False,
    accept_losses: Annotated[
        bool,
        typer.Option(
            "--accept-losses", help="Publish the results even if a site loses much of its data."
        ),
    ] = False,
    rehash: Annotated[
        bool, typer.Option("--rehash", help="Read every file at the sites again, to find changes.")
    ] = False,
) -> None:
    """Fetch and measure the sites' new files, and publish the results."""
    from upandgo.flows.launch import run_study

    if rebuild and rehash:
        raise UsageError(
            "--rebuild does not contact the sites, so it cannot be used with --rehash."
        )
    switches = {"rebuild": rebuild, "accept_losses": accept_losses, "rehash": rehash}
    try:
        summary = run_study(study, output, workers=workers, dask=dask, **switches)
    except KeyboardInterrupt:
        typer.echo(
            "The run was stopped. The published results are not damaged, and the next run "
            "continues the work.",
            err=True,
        )
        raise
    finish(summary)


def finish(summary: "RunSummary") -> None:
    from upandgo.flows.summary import HEADINGS

    print_table(HEADINGS, summary.table())
    for problem in summary.problems(with_addresses=True):
        typer.echo(f"\n{problem}")
    typer.echo(f"\nRun {summary.run_id} is {summary.outcome}.")
    typer.echo(f"Warehouse: {summary.warehouse}\nPages:     {summary.overview}")
    raise typer.Exit(SITE_NOT_REACHED if summary.outcome == "partial" else 0)


def serve(
    study: StudyPath,
    cron: Annotated[
        str,
        typer.Option(help="When to run, as a cron schedule: minute, hour, day, month and weekday."),
    ] = "0 2 * * *",
    timezone: Annotated[
        str | None,
        typer.Option(
            help="The schedule's time zone, such as Europe/Rome. The default is this computer's."
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=1, max=65535, help="The port of the Prefect server, if this command starts one."
        ),
    ] = None,
    output: Output = None,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Run the study on a schedule, until you stop this command."""
    from upandgo.flows.schedule import serve_study

    serve_study(
        study,
        output,
        cron=cron,
        timezone=timezone,
        port=port,
        workers=workers,
        dask=dask,
        announce=typer.echo,
    )


def status(study: StudyPath, output: Output = None) -> None:
    """Show the last runs, the sites, and any run that is in progress."""
    from upandgo.config.study_file import load_study
    from upandgo.operations.status import study_status

    settings = load_study(study, output)
    state = study_status(settings)
    typer.echo(f"{settings.name}, in {settings.output}")
    if state.under_way:
        since = f", since {state.started_at:%Y-%m-%d %H:%M:%S} UTC" if state.started_at else ""
        typer.echo(f"A run is under way{since}.\n")
    else:
        typer.echo("The study is idle.\n")
    if not state.runs:
        typer.echo("No run has ended yet. Start one with `upandgo run`.")
        return
    print_table(
        ("Run", "Started (UTC)", "Finished (UTC)", "Outcome"),
        ((r.run_id, r.started_at, r.finished_at, r.outcome) for r in state.runs),
    )
    if state.runs[0].failure:
        typer.echo(f"\nThe last run failed. {state.runs[0].failure}")
    if state.sites:
        typer.echo()
        print_table(
            ("Site", "Reached", "Last contact (UTC)", "Newest file (UTC)", "Name", "Trials"),
            state.sites,
        )
    for problem in state.problems:
        typer.echo(f"\n{problem}")
    if state.withdrawals:
        typer.echo()
        print_table(
            ("Site of withdrawal", "Date (UTC)"),
            ((w.site, w.withdrawn_on) for w in state.withdrawals),
        )
