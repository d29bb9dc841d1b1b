import atexit
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from upandgo.core.usage_reporting import switch_off_usage_reporting

switch_off_usage_reporting()

# Set before Prefect is imported, so that no test sees the developer's own server or profile.
os.environ.pop("PREFECT_API_URL", None)
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="upandgo-tests-")
os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)
# The tests run side by side; threads within each would only compete.
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")

pytest_plugins = ["tests.nights", "tests.servers"]


def pytest_xdist_auto_num_workers(config):
    """Slow tests often wait for a server or a clock, and one more process uses that time."""
    from upandgo.flows.measuring import count_cores

    return count_cores() + (config.option.markexpr != "not slow")


def missing(reason):
    """Skip a test that lacks something, except in CI, where nothing may be left out."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def validation_data():
    folder = os.environ.get("UPANDGO_VALIDATION_DATA")
    if folder == "none":
        pytest.skip(
            "UPANDGO_VALIDATION_DATA is `none`: the real recordings are left out on purpose"
        )
    if not folder or not Path(folder, "real-study").is_dir():
        missing("UPANDGO_VALIDATION_DATA does not name the folder of real recordings")
    return Path(folder).resolve()
