"""What a recording's page shows of one trial, whether from a study or from a loose file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from html import escape
from typing import Any

from upandgo.reports import wording
from upandgo.reports.charts.signals import Signals, signal_chart
from upandgo.reports.rendering import render
from upandgo.reports.tables import Cell, Row, Table, badge, number, prose, table, text
from upandgo.schemas.features import FEATURES
from upandgo.schemas.findings import CATALOGUE
from upandgo.schemas.findings.kind import GRAVEST_FIRST
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.results import TrialResult
from upandgo.schemas.signals import BodySignal, V

_PHASE_KINDS = {
    phase.name: phase.kind for protocol in PROTOCOLS.values() for phase in protocol.phases
}
_SHORT_NAMES = {"rise": "Up", "walk": "", "turn": "Turn", "sit": "Sit"}


def loose_recording_page(results: Sequence[TrialResult]) -> str:
    """One self-contained page for the trials of files that belong to no study."""
    return render("loose.html", {"study": None, "trials": [_loose(result) for result in results]})


def _loose(result: TrialResult) -> dict[str, Any]:
    method = result.methods[0].method if result.methods else None
    facts = [("Trial", Cell(result.trial))]
    if result.device:
        mount = result.signal.mount if result.signal else None
        facts += device_facts({**asdict(result.device), "mount": mount})
    if method:
        facts.append(("Method", Cell(method)))
    titles = {code: kind.title for code, kind in CATALOGUE.items()}
    return {
        "name": result.source_path,
        "status": result.status,
        "facts": facts,
    } | trial_view(
        signals=_drawn(result.signal) if result.signal else None,
        method=method,
        segments=[
            {**asdict(segment), "cut_off": segment.phase in result.cut_off}
            for segment in result.segments
        ],
        findings=[{**asdict(f), "title": titles.get(f.code, f.code)} for f in result.findings],
        conditions=[{"condition": c, "passed": passed} for c, passed in result.conditions.items()],
        values=result.features,
        dictionary=feature_rows({"feature": name, **vars(f)} for name, f in FEATURES.items()),
    )


def _drawn(signal: BodySignal) -> Signals:
    vertical: dict[str, Any] = {
        "gyro_v_dps": signal.gyro_dps[:, V],
        "acc_v_mps2": signal.acc_mps2[:, V],
    }
    named_alike = (field.name for field in fields(Signals) if field.name not in vertical)
    return Signals(**vertical, **{name: getattr(signal, name) for name in named_alike})


def feature_rows(dictionary: Iterable[Row]) -> list[tuple[str, str, str]]:
    """Each feature's name, label and unit, with the main ones first.

    They are escaped here, once, and not on each of a study's thousands of pages.
    """
    main = {name: place for place, name in enumerate(wording.MAIN_FEATURES)}
    return [
        (
            row["feature"],
            escape(wording.feature_label(row["feature"], row["label"])),
            escape(wording.unit_label(row["unit"])),
        )
        for row in sorted(dictionary, key=lambda row: main.get(row["feature"], len(main)))
    ]


def device_facts(device: Row) -> list[tuple[str, Cell]]:
    if device["rate_hz"] is None:
        return []
    facts = {
        "Format": device["format"],
        "Measured rate": f"{wording.number(device['rate_hz'], 1)} Hz",
        "Length": f"{wording.number(device['duration_s'], 1)} s",
        "Units in the file": wording.units(device["acc_unit"], device["gyro_unit"]),
        "Samples lost": f"{wording.number(100 * (device['lost_share'] or 0), 1)}%",
        "Mount": device["mount"],
    }
    return [(label, Cell(value)) for label, value in facts.items() if value]


def trial_view(
    *,
    signals: Signals | None,
    method: str | None,
    segments: Sequence[Row],
    findings: Sequence[Row],
    conditions: Sequence[Row],
    values: Mapping[str, float | None],
    dictionary: Sequence[tuple[str, str, str]],
    references: Sequence[Row] = (),
    other_methods: Mapping[str, Sequence[Row]] | None = None,
) -> dict[str, Any]:
    """`segments` are those that fed the features; `other_methods` are drawn beside them."""
    own = f"{method}, corrected" if any(s["corrected"] for s in segments) else method
    lanes = [(own, segments), ("reference", references), *(other_methods or {}).items()]
    lanes = [(name, rows) for name, rows in lanes if rows]
    reference_times_s = _times_s(references)
    # With no phases found, the reader needs all of the recording to see why.
    events_s = [time_s for _, rows in lanes for time_s in _times_s(rows)] if segments else []
    return {
        "chart": signal_chart(signals, events_s) if signals else None,
        "shading": _bars(segments),
        "lanes": [(name, _bars(rows)) for name, rows in lanes],
        "reference_times_s": sorted(set(reference_times_s)),
        "findings": sorted(findings, key=lambda finding: GRAVEST_FIRST.index(finding["severity"])),
        "phases": _phases(segments, references),
        "conditions": table(
            "conditions",
            sorted(conditions, key=lambda row: row["condition"]),
            [
                text("Condition", "condition"),
                badge("Result", lambda row: "passed" if row["passed"] else "failed"),
                prose("Asks", lambda row: wording.CONDITIONS.get(row["condition"])),
            ],
        ),
        "all_conditions_pass": all(row["passed"] for row in conditions),
        "features": [
            (name, label, wording.number(values[name]), _exact(values[name]), unit)
            for name, label, unit in dictionary
            if name in values
        ],
    }


def _exact(value: float | None) -> str:
    return "" if value is None else f"{value:.6g}"


def _times_s(rows: Iterable[Row]) -> list[float]:
    return [row[end] for row in rows for end in ("start_s", "end_s") if row[end] is not None]


def _bars(rows: Iterable[Row]) -> list[Row]:
    return [
        {
            "start_s": row["start_s"],
            "end_s": row["end_s"],
            "kind": (kind := _PHASE_KINDS.get(row["phase"], "walk")),
            "label": wording.phase_label(row["phase"]),
            "short": _SHORT_NAMES[kind],
        }
        for row in rows
        if row["start_s"] is not None and row["end_s"] is not None
    ]


def _phases(segments: Sequence[Row], references: Sequence[Row]) -> Table:
    given = {row["phase"]: row for row in references}

    def remark(row: Row) -> str | None:
        remarks = {"set by a reviewer": row["corrected"], "cut off": row["cut_off"]}
        return ", ".join(remark for remark, holds in remarks.items() if holds) or None

    columns = [
        text("Phase", lambda row: wording.phase_label(row["phase"])),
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
