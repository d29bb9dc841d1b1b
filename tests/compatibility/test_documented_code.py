"""What the manual of release 0.1.0 shows, and the models that it trained, still work."""

import inspect
import json
import shutil
from importlib.metadata import EntryPoint

import numpy as np
import pytest

import upandgo
from tests.compatibility.keep import FORMATS
from upandgo.readers import registry

READER = """
import numpy as np

from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE
from upandgo.schemas.signals import Channel, RawRecording


def recognises(file):
    return file.data.startswith(b"ACME")


def read(bundle, sensor):
    body = bundle.files[0].data[4:]
    if len(body) % 56:
        raise Rejected(DAMAGED_FILE.found("The last sample is cut short."))
    rows = np.frombuffer(body, "<f8").reshape(-1, 7)
    acc, gyro = (Channel(time_s=rows[:, 0], values=rows[:, at : at + 3]) for at in (1, 4))
    return [RawRecording(format="acme", acc=acc, gyro=gyro, acc_unit="g", gyro_unit="deg/s")]
"""


@pytest.fixture
def installed_reader(tmp_path, monkeypatch):
    (tmp_path / "released_reader.py").write_text(READER)
    monkeypatch.syspath_prepend(tmp_path)
    point = EntryPoint("acme", "released_reader", "upandgo.formats")
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: [point])
    registry._plugins.cache_clear()
    yield
    registry._plugins.cache_clear()


def test_the_documented_reader_reads(installed_reader, tmp_path):
    from upandgo.simulation.trial import simulate_trial

    trial = simulate_trial(test="tug", seed=7)
    signal = trial.signal
    rows = np.column_stack([signal.time_s, signal.acc_mps2 / 9.80665, signal.gyro_dps])
    (tmp_path / "a.acme").write_bytes(b"ACME" + rows.astype("<f8").tobytes())
    (found,) = upandgo.analyze(tmp_path / "a.acme", "tug")
    assert found.device.format == "acme"
    assert found.segments[-1].end_s == pytest.approx(trial.truth[0].segments[-1].end_s, abs=0.4)


def test_the_documented_simulations_run(tmp_path):
    from upandgo.simulation.study import write_study
    from upandgo.simulation.trial import simulate_trial

    trial = simulate_trial(test="tug", cohort="PD", seed=7, hard_case="freeze_in_turn")
    assert len(trial.recording.acc.values) > 500
    assert trial.truth[0].segments[0].phase == "stand_up"
    assert trial.features["w_cadence"] > 0
    write_study(str(tmp_path / "simulated"), recordings=2, seed=1, test="tug", faults=False)
    assert (tmp_path / "simulated" / "study.yaml").exists()


@pytest.mark.slow
def test_the_flow_keeps_its_name_and_parameters():
    from upandgo.flows.nightly import nightly

    assert nightly.name == "upandgo-nightly"
    released = ["study", "output", "workers", "dask", "rebuild", "offline"]
    assert list(inspect.signature(nightly.fn).parameters)[:6] == released


@pytest.mark.slow
@pytest.mark.parametrize("method", ["forest", "window-rf", "window-svm", "window-xgb"])
def test_a_model_of_the_release_finds_the_phases_that_it_found(method, tmp_path):
    shutil.unpack_archive(FORMATS / "1" / "simulated-models.tar.xz", tmp_path, filter="data")
    released = json.loads((tmp_path / "phases.json").read_text())[method]
    test = released["test"]
    (found,) = upandgo.analyze(
        tmp_path / f"simulated-{test}.csv", test, method=method, model=tmp_path / f"{method}.model"
    )
    bounds_s = {segment.phase: [segment.start_s, segment.end_s] for segment in found.segments}
    assert list(bounds_s) == list(released["bounds_s"])
    # Harmonization may be corrected, and that can move a bound by one window.
    errors_s = np.subtract(list(bounds_s.values()), list(released["bounds_s"].values()))
    assert np.abs(errors_s).max() < 0.3
