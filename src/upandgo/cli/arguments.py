"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="The study's folder, or its study.yaml.")
]
Output = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The study's output folder. The default is the one in its settings."
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1,
        help="The number of processes that measure recordings. The default is up to one for each "
        "core.",
    ),
]
Dask = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Measure on this Dask cluster instead of this computer."),
]
