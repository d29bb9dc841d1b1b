"""Prefect and Great Expectations report usage by default; with health data they may not."""

import os

SWITCHED_OFF = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}


def switch_off_usage_reporting() -> None:
    """Call before either library is imported. Child processes inherit the setting."""
    os.environ.update(SWITCHED_OFF)
