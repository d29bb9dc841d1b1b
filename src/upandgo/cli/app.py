"""The `upandgo` command. Each command imports what it needs when it runs, so help is instant."""

import functools
import logging
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import upandgo
from upandgo.cli import analyze, operations, results, run, setup, train
from upandgo.schemas.errors import UpandgoError

app = typer.Typer(
    help="Turn sensor recordings of the L-test, the Timed Up and Go and walks into a checked "
    "warehouse and reports.",
    no_args_is_help=True,
    add_completion=False,
    # A traceback with its local values would show participants' data.
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

COMMANDS: tuple[Callable[..., None], ...] = (
    setup.demo,
    setup.init,
    setup.check,
    run.run,
    run.serve,
    run.status,
    analyze.analyze,
    analyze.inspect,
    train.train,
    results.query,
    results.export,
    operations.freeze,
    operations.diff,
    operations.withdraw,
)


def _with_plain_errors(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run_command(**arguments: object) -> None:
        try:
            command(**arguments)
        except UpandgoError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(error.exit_status) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            typer.echo(f"Error: {error}. Check the path, its permissions and the disk.", err=True)
            raise typer.Exit(1) from error

    return run_command


for _command in COMMANDS:
    app.command()(_with_plain_errors(_command))


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"upandgo {upandgo.__version__}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Takes the options that come before a command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A terminal that cannot show a file's name must not end the command.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    progress = logging.getLogger("upandgo")
    progress.handlers = [logging.StreamHandler(sys.stderr)]
    progress.setLevel(logging.INFO)
    progress.propagate = False
    app(prog_name="upandgo")
