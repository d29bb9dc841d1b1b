"""What a recording's page shows of one trial, whether from a study or from a loose file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from html import escape
from typing import Any, NamedTuple

from markupsafe import Markup

from upandgo.reports import wording
from upandgo.reports.charts.signal_plot import Bar, StepMark, signal_plot
from upandgo.reports.charts.signals import Signals, signal_chart
from upandgo.reports.headline import headline_features
from upandgo.reports.plain_names import feature_name, phase_name
from upandgo.reports.rendering import render
from upandgo.reports.tables import Cell, Table, badge, number, prose, table, text
from upandgo.schemas.columns import Row
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.findings.kind import GRAVEST_FIRST
from upandgo.schemas.protocols import find_phase
from upandgo.schemas.results import TrialResult
from upandgo.schemas.signals import BodySignal, V

# How much is shown around the test. A trial with a warning may need its bounds moved further.
_MARGIN_S, _REVIEW_MARGIN_S = 3.0, 8.0
_MOST_PHASES_LISTED = 10
_RESULTS_IN_ROW = 7


class FeatureLine(NamedTuple):
    """A feature's row in the table of all features, as the HTML before and after its value."""

    feature: str
    opening: str
    closing: str


def loose_recording_page(results: Sequence[TrialResult]) -> str:
    """Draw one self-contained page for the trials of files that belong to no study."""
    lines = feature_lines({"feature": name, **vars(f)} for name, f in FEATURES.items())
    return render("loose.html", {"study": None, "trials": [_loose(r, lines) for r in results]})


def _loose(result: TrialResult, lines: Sequence[FeatureLine]) -> dict[str, Any]:
    method = result.methods[0].method if result.methods else None
    facts = [("Trial", Cell(result.trial))]
    if result.device:
        mount = result.signal.mount if result.signal else None
        facts += device_facts({**asdict(result.device), "mount": mount})
    if method:
        facts.append(("Method", Cell(method)))
    titles = {code: kind.title for code, kind in CATALOGUE.items()}
    return {"status": result.status, "facts": facts} | trial_view(
        name=result.source_path,
        signals=_drawn(result.signal, result.signal_start_s) if result.signal else None,
        is_accepted=result.status == "accepted",
        method=method,
        segments=[
            {**asdict(segment), "cut_off": segment.phase in result.cut_off}
            for segment in result.segments
        ],
        steps=[StepMark(step.time_s, step.side) for step in result.steps],
        findings=[
            {**asdict(f), "title": titles.get(f.code, f.code), "accepted": False}
            for f in result.findings
        ],
        conditions=[{"condition": c, "passed": passed} for c, passed in result.conditions.items()],
        values=result.features,
        lines=lines,
    )


def _drawn(signal: BodySignal, start_s: float) -> Signals:
    derived: dict[str, Any] = {
        "time_s": signal.time_s + start_s,
        "gyro_v_dps": signal.gyro_dps[:, V],
        "acc_v_mps2": signal.acc_mps2[:, V],
    }
    named_alike = (field.name for field in fields(Signals) if field.name not in derived)
    return Signals(**derived, **{name: getattr(signal, name) for name in named_alike})


def feature_lines(dictionary: Iterable[Row]) -> list[FeatureLine]:
    """Prepare each feature's row, with the main ones first.

    These rows are most of a page, so they are escaped once for a study's thousands of pages.
    Their end tags are left out, as HTML allows.
    """
    main = {name: place for place, name in enumerate(wording.MAIN_FEATURES)}
    return [
        FeatureLine(
            name := row["feature"],
            f'<tr title="{escape(name)}"><td>{escape(wording.feature_label(name, row["label"]))}',
            f"<td>{escape(wording.unit_label(row['unit']))}",
        )
        for row in sorted(dictionary, key=lambda row: main.get(row["feature"], len(main)))
    ]


def device_facts(device: Row) -> list[tuple[str, Cell]]:
    """List what the file shows about the sensor."""
    if device["rate_hz"] is None:
        return []
    facts = {
        "Format": wording.format_label(device["format"]),
        "Measured rate": f"{wording.number(device['rate_hz'], 1)} Hz",
        "Length": f"{wording.number(device['duration_s'], 1)} s",
        "Units in the file": wording.units(device["acc_unit"], device["gyro_unit"]),
        "Samples lost": f"{wording.number(100 * (device['lost_share'] or 0), 1)}%",
        "Mount": device["mount"],
    }
    return [(label, Cell(value)) for label, value in facts.items() if value]


def trial_view(
    *,
    name: str,
    signals: Signals | None,
    is_accepted: bool,
    method: str | None,
    segments: Sequence[Row],
    steps: Sequence[StepMark],
    findings: Sequence[Row],
    conditions: Sequence[Row],
    values: Mapping[str, float | None],
    lines: Sequence[FeatureLine],
    primary_features: Sequence[str] = (),
    references: Sequence[Row] = (),
    other_methods: Mapping[str, Sequence[Row]] | None = None,
) -> dict[str, Any]:
    """Gather a trial's parts. `segments` gave the features; `other_methods` are drawn beside."""
    others = [("Reference", references)]
    others += [(f"Method “{other}”", rows) for other, rows in (other_methods or {}).items()]
    # With no phases found, the reader needs all of the recording to see why.
    events_s = [*_times_s(segments), *(t for _, rows in others for t in _times_s(rows))]
    margin_s = _MARGIN_S if is_accepted else _REVIEW_MARGIN_S
    chart = signal_chart(signals, events_s if segments else [], margin_s) if signals else None
    lane = f"Phases, by the method “{method}”" if other_methods else "Phases"
    lane += ", as reviewed" if any(segment["corrected"] for segment in segments) else ""
    return {
        "name": name,
        "results": _results(values, primary_features),
        "phase_times": _phase_times(segments) if values else [],
        "chart": chart,
        "plot": chart
        and signal_plot(
            chart,
            phases=(lane, _bars(segments)),
            steps=steps,
            other_lanes=[(other, _bars(rows)) for other, rows in others if rows],
            reference_times_s=sorted(set(_times_s(references))),
        ),
        "kinds": {bar.kind for bar in _bars([*segments, *references])},
        "sides": {step.side for step in steps},
        "has_references": bool(references),
        "findings": sorted(findings, key=lambda finding: GRAVEST_FIRST.index(finding["severity"])),
        "phases": _phases(segments, references),
        "conditions": table(
            "conditions",
            sorted(conditions, key=lambda row: row["condition"]),
            [
                prose("Asks", lambda row: wording.CONDITIONS.get(row["condition"])),
                badge("Result", lambda row: "passed" if row["passed"] else "failed"),
                text("Condition", "condition"),
            ],
        ),
        "all_conditions_pass": all(row["passed"] for row in conditions),
        "features": Markup(
            "".join(
                f"{opening}{_value_cell(values[feature])}{closing}"
                for feature, opening, closing in lines
                if feature in values
            )
        ),
    }


def _results(values: Mapping[str, float | None], primary_features: Sequence[str]) -> list[Row]:
    has_value = {feature: value is not None for feature, value in values.items()}
    shown = headline_features(has_value, ["total_duration", *primary_features])
    return [
        {
            "feature": feature,
            "name": feature_name(feature),
            "value": values[feature],
            "unit": wording.unit_label(FEATURES[feature].unit),
        }
        for feature in dict.fromkeys(
            shown if len(shown) >= _RESULTS_IN_ROW else [*shown, "t2_angle"]
        )
        if feature in values and feature in FEATURES
    ]


def _phase_times(segments: Sequence[Row]) -> list[tuple[str, str, str]]:
    """Give the kind, name and duration of each phase or, if they are many, of each kind."""
    bars = _bars(segments)
    if len(bars) <= _MOST_PHASES_LISTED:
        return [
            (bar.kind, bar.label, "cut off" if row["cut_off"] else _seconds([bar]))
            for bar, row in zip(bars, segments, strict=True)
        ]
    kinds = {kind: [bar for bar in bars if bar.kind == kind] for kind in ("walk", "turn")}
    return [(kind, wording.count(len(own), kind), _seconds(own)) for kind, own in kinds.items()]


def _seconds(bars: Iterable[Bar]) -> str:
    return f"{sum(bar.end_s - bar.start_s for bar in bars):.1f} s"


def _value_cell(value: float | None) -> str:
    exact = "" if value is None else f"{value:.6g}"
    return f'<td data-value="{exact}">{wording.number(value)}'


def _times_s(rows: Iterable[Row]) -> list[float]:
    return [row[end] for row in rows for end in ("start_s", "end_s") if row[end] is not None]


def _bars(rows: Iterable[Row]) -> list[Bar]:
    return [
        Bar(
            row["start_s"],
            row["end_s"],
            phase.kind if (phase := find_phase(row["phase"])) else "walk",
            phase_name(row["phase"]),
        )
        for row in rows
        if row["start_s"] is not None and row["end_s"] is not None
    ]


def _phases(segments: Sequence[Row], references: Sequence[Row]) -> Table:
    given = {row["phase"]: row for row in references}

    def remark(row: Row) -> str | None:
        remarks = {"set by a reviewer": row["corrected"], "cut off": row["cut_off"]}
        return ", ".join(remark for remark, holds in remarks.items() if holds) or None

    columns = [
        text("Phase", lambda row: phase_name(row["phase"])),
        number("Start (s)", "start_s", 2),
        number("End (s)", "end_s", 2),
        number("Duration (s)", lambda row: row["end_s"] - row["start_s"], 2),
        number("Angle (°, left is +)", "angle_deg", 0),
    ]
    if given:
        columns += [
            number("Reference start (s)", lambda r: given.get(r["phase"], {}).get("start_s"), 2),
            number("Reference end (s)", lambda r: given.get(r["phase"], {}).get("end_s"), 2),
        ]
    if any(map(remark, segments)):
        columns.append(text("Remark", remark))
    return table("phases", segments, columns)
