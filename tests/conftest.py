import os
from pathlib import Path

import pytest
from hypothesis import settings

from upandgo.schemas.usage_reporting import switch_off_usage_reporting

switch_off_usage_reporting()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


def missing(reason):
    """Skip a test that lacks something, except in CI, where nothing may be left out."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def validation_data():
    folder = os.environ.get("UPANDGO_VALIDATION_DATA")
    if not folder or not Path(folder, "real-study").is_dir():
        missing("UPANDGO_VALIDATION_DATA does not name the folder of real recordings")
    return Path(folder).resolve()
