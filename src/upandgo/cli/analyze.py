"""`analyze` and `inspect`: recordings that are not in a study."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

import upandgo
from upandgo.cli.printing import coloured, plain, print_finding, print_table
from upandgo.schemas.errors import UsageError
from upandgo.schemas.protocols import PROTOCOLS

if TYPE_CHECKING:
    from upandgo.schemas.results import Inspection, TrialResult

Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Files, zips or folders. Each is one recording."),
]
RateHz = Annotated[
    float | None, typer.Option(help="The sampling rate, for a file with no time stamps.")
]
Select = Annotated[
    str | None, typer.Option(help="The sensor or test to use, if a file holds several.")
]
AccUnit = Annotated[
    str | None,
    typer.Option(help="The unit of acceleration, if the file does not give it: m/s^2, g or mg."),
]
GyroUnit = Annotated[
    str | None,
    typer.Option(help="The unit of the gyroscope, if the file does not give it: deg/s or rad/s."),
]
AccSign = Annotated[
    str | None,
    typer.Option(
        help="The sign of the acceleration. At rest, the axis that points up reads +1 g (standard) "
        "or -1 g (apple)."
    ),
]
Format = Annotated[
    str | None, typer.Option(help="The file format. By default it is recognised from the content.")
]
Placement = Annotated[str, typer.Option(help="Where the sensor was worn: lower-back or pocket.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object for each trial.")]

HEADLINE_FEATURES = (
    "total_duration",
    "total_duration_standard",
    "w_cadence",
    "w_stride_length",
    "w_speed",
    "w_path_speed",
    "w_steady_cadence",
    "w_steady_speed",
    "w_distance",
)


def analyze(
    files: Files,
    test: Annotated[
        str, typer.Option(help=f"The test that was done: one of {', '.join(PROTOCOLS)}.")
    ],
    placement: Placement = "lower-back",
    method: Annotated[str, typer.Option(help="The method that finds the phases.")] = "guided",
    model: Annotated[
        Path | None, typer.Option(help="The model file, for a trained method.")
    ] = None,
    path_m: Annotated[
        str | None,
        typer.Option(
            metavar="7,3", help="The length of each straight part of the path in metres, one way."
        ),
    ] = None,
    height_cm: Annotated[
        float | None, typer.Option(help="The person's height, for the stride length.")
    ] = None,
    sensor_height_cm: Annotated[
        float | None, typer.Option(help="The sensor's height above the floor, if known.")
    ] = None,
    gait: Annotated[
        str,
        typer.Option(help="How the person walks: fast or slow. Only the method iltest uses it."),
    ] = "fast",
    duration_s: Annotated[
        float | None, typer.Option(help="The set time of a timed walk in seconds, such as 120.")
    ] = None,
    rate_hz: RateHz = None,
    select: Select = None,
    acc_unit: AccUnit = None,
    gyro_unit: GyroUnit = None,
    acc_sign: AccSign = None,
    format: Format = None,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the recording's page here.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure recordings that are not in a study."""
    _require_all(files)
    if html and html.exists() and html.suffix.lower() not in (".html", ".htm"):
        raise UsageError(
            f"--html would overwrite {html}. Give it the name of the page to write, such as "
            "trial.html."
        )
    drawn: list[TrialResult] = []
    any_rejected = False
    for file in files:
        for result in upandgo.analyze(
            file,
            cast("upandgo.TestName", test),
            placement=cast("upandgo.PlacementName", placement),
            method=cast("upandgo.MethodName", method),
            model=model,
            path_m=_lengths(path_m),
            height_cm=height_cm,
            sensor_height_cm=sensor_height_cm,
            gait=cast("upandgo.Gait", gait),
            duration_s=duration_s,
            rate_hz=rate_hz,
            select=select,
            acc_unit=acc_unit,
            gyro_unit=gyro_unit,
            acc_sign=acc_sign,
            format=format,
        ):
            _print(result, as_json)
            if not as_json:
                _print_measures(result)
            any_rejected |= result.status == "rejected"
            drawn += [result] if html else []
    if html:
        from upandgo.reports.recording import loose_recording_page

        html.parent.mkdir(parents=True, exist_ok=True)
        html.write_text(loose_recording_page(drawn), "utf-8")
        typer.echo(f"Wrote {html}", err=True)
    raise typer.Exit(int(any_rejected))


def inspect(
    files: Files,
    placement: Placement = "lower-back",
    rate_hz: RateHz = None,
    select: Select = None,
    acc_unit: AccUnit = None,
    gyro_unit: GyroUnit = None,
    acc_sign: AccSign = None,
    format: Format = None,
    as_json: AsJson = False,
) -> None:
    """Show the format, the sampling rate and the units of a recording."""
    _require_all(files)
    any_rejected = False
    for file in files:
        for seen in upandgo.inspect(
            file,
            placement=cast("upandgo.PlacementName", placement),
            rate_hz=rate_hz,
            select=select,
            acc_unit=acc_unit,
            gyro_unit=gyro_unit,
            acc_sign=acc_sign,
            format=format,
        ):
            _print(seen, as_json)
            any_rejected |= seen.status == "rejected"
    if not as_json and not any_rejected:
        typer.echo("Only the format was checked. `upandgo analyze` also tries to measure a test.")
    raise typer.Exit(int(any_rejected))


def _require_all(files: Sequence[Path]) -> None:
    if absent := [str(file) for file in files if not file.exists()]:
        raise UsageError(f"There is no file or folder {', '.join(absent)}. Check the name.")


def _lengths(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(n) for n in text.replace("+", ",").split(",")]
    except ValueError as error:
        raise UsageError(
            f"--path-m takes metres, such as 3 for one length or 7,3 for two. You gave '{text}'."
        ) from error


def _print(result: "TrialResult | Inspection", as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(result.to_dict(), allow_nan=False))
        return
    typer.echo(f"{plain(result.source_path)}, trial {result.trial}: {coloured(result.status)}")
    if device := result.device:
        typer.echo(
            f"  {device.format}, {device.rate_hz:.2f} Hz, {device.duration_s:.2f} s, "
            f"in {device.acc_unit} and {device.gyro_unit}; median acceleration "
            f"{device.median_acc_mps2:.2f} m/s^2, peak rotation {device.peak_gyro_dps:.1f} deg/s"
        )
    for finding in result.findings:
        print_finding(finding)


def _print_measures(result: "TrialResult") -> None:
    from upandgo.schemas.features import FEATURES

    if not result.features:
        return
    typer.echo()
    print_table(
        ("Phase", "Start (s)", "End (s)", "Angle (deg)"),
        (
            (s.phase, round(s.start_s, 2), round(s.end_s, 2), s.angle_deg and round(s.angle_deg))
            for s in result.segments
        ),
    )
    typer.echo()
    for name in HEADLINE_FEATURES:
        if (value := result.features.get(name)) is not None:
            typer.echo(f"{FEATURES[name].label}: {value:.2f} {FEATURES[name].unit}")
    given = sum(value is not None for value in result.features.values())
    typer.echo(
        f"{given} of {len(result.features)} features have a value. Use --json to print them.\n"
    )
