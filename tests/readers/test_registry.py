"""Choosing a reader, among ours and other packages'."""

import subprocess
import sys

import numpy as np
import pytest

from tests.readers.exports import xsens_dot
from tests.readers.motions import (
    assert_holds,
    codes,
    inspected,
    put,
    said,
    simulated_tug,
    standardized,
)
from upandgo.readers import registry

READER = """
import numpy as np
from upandgo.schemas.signals import Channel, RawRecording

def recognises(file):
    return file.data.startswith(b"ACME")

def read(bundle, sensor):
    samples = np.frombuffer(bundle.files[0].data[4:]).reshape(-1, 7)
    acc, gyro = (Channel(time_s=samples[:, 0], values=samples[:, at : at + 3]) for at in (1, 4))
    return [RawRecording(format="acme", acc=acc, gyro=gyro, acc_unit="m/s^2", gyro_unit="deg/s")]
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package with one reader that works, and one that cannot be imported."""
    about = tmp_path / "site" / "acme-1.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 1\n")
    (about / "entry_points.txt").write_text(
        "[upandgo.formats]\nacme = acme_reader\nlost = acme_lost\n"
    )
    (about.parent / "acme_reader.py").write_text(READER)
    monkeypatch.syspath_prepend(about.parent)
    registry._plugins.cache_clear()
    yield
    registry._plugins.cache_clear()


def test_another_package_adds_a_format(installed, tmp_path):
    motion = simulated_tug()
    path = put(tmp_path, b"ACME" + np.c_[motion.time_s, motion.acc, motion.gyro].tobytes())
    assert "acme" in registry.format_names()
    assert inspected(path).format == "acme"
    assert_holds(standardized(path), motion)


def test_a_reader_that_cannot_be_loaded_stops_no_other_and_is_named(installed, tmp_path):
    assert inspected(put(tmp_path, xsens_dot(simulated_tug()))).status == "accepted"
    assert "'lost' cannot be loaded" in said(inspected(put(tmp_path, bytes(range(256)))))


@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_a_format_that_the_settings_wrongly_name_gives_a_finding(name, tmp_path):
    seen = inspected(put(tmp_path, b"\x01\x02" * 700), format=name)
    assert seen.status == "rejected"
    assert "measuring_crashed" not in codes(seen)


def test_the_settings_overrule_recognition(tmp_path):
    seen = inspected(put(tmp_path, xsens_dot(simulated_tug().between(0, 0.9))), format="delimited")
    assert seen.format == "delimited"


@pytest.mark.slow
def test_listing_the_formats_imports_no_heavy_library():
    script = (
        "import sys; from upandgo.readers.registry import format_names; format_names(); "
        "print({'pandas', 'pandera', 'pyarrow', 'scipy', 'h5py'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
