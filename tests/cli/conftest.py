import pytest
from typer.testing import CliRunner

from upandgo.cli.app import app


@pytest.fixture
def cli():
    """Runs a command in this process. An exception that it lets out fails the test."""

    def run(*arguments, **options):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)

    return run
