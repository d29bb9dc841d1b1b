"""Recordings that are not the declared test, and must be rejected for what they hold."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import upandgo
from upandgo.schemas.findings import FindingKind, segmenting
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.results import TrialResult
from validation.figures import Figure, count
from validation.simulated import CHAIR_TESTS, analyze_recording, trials

# A crash or an unreadable file is a rejection too, but not the one that is asked for.
_ABOUT_MOVEMENT = {
    kind.code
    for kind in vars(segmenting).values()
    if isinstance(kind, FindingKind) and kind.severity == "error"
}


def is_refused(result: TrialResult) -> bool:
    return any(finding.code in _ABOUT_MOVEMENT for finding in result.findings)


def wrong_test_figures(data: Path) -> list[Figure]:
    """No path is given, so only the movement can tell one test from another."""

    def files(pattern: str, tests: Iterable[str], **options: Any) -> list[bool]:
        return [
            is_refused(result)
            for path in sorted(data.glob(pattern))
            for test in tests
            for result in upandgo.analyze(path, test, **options)
        ]

    def simulated(
        tests: tuple[str, ...], declared: str | None, case: str | None = None
    ) -> list[bool]:
        return [
            all(map(is_refused, analyze_recording(t.recording, declared or t.setup.protocol.name)))
            for t in trials(tests, case)
        ]

    real, constructed = "real-study/sites", "constructed-l-tests/sites"
    mobilise_d = f"{real}/mobilise-d/*/data.mat"
    refusals = {
        ("real", "TUGs declared as L-tests"): (
            files(f"{real}/castellon/*/*_sp.csv", ["l-test"], placement="pocket")
            + files(f"{real}/kiel/*_tug.csv", ["l-test"], rate_hz=200)
        ),
        ("real", "walks, with or without a turn, declared as TUGs"): (
            files(f"{real}/paris/*_lb.txt", ["tug"]) + files(mobilise_d, ["tug"], select="Test5")
        ),
        ("real", "household activity, declared as each test"): (
            files(mobilise_d, PROTOCOLS, select="Test11")
        ),
        ("constructed", "L-tests declared as TUGs"): (
            files(f"{constructed}/pocket/s*_*.csv", ["tug"], placement="pocket")
            + files(f"{constructed}/lower-back/pp*_*.csv", ["tug"])
        ),
        ("simulated", "TUGs declared as L-tests"): simulated(("tug",), "l-test"),
        ("simulated", "L-tests declared as TUGs"): simulated(("l-test",), "tug"),
        ("simulated", "walks declared as TUGs"): simulated(("walk", "walk-turn"), "tug"),
        ("simulated", "tests abandoned half-way"): simulated(CHAIR_TESTS, None, "abandoned"),
        ("simulated", "a sensor on a table"): simulated(tuple(PROTOCOLS), None, "sensor_on_table"),
        ("simulated", "household activity"): simulated(CHAIR_TESTS, None, "household"),
    }
    return [count(kind, name, refused) for (kind, name), refused in refusals.items()]
