import pytest

from tests.readers.motions import Motion, put
from tests.readers.saved import table
from tests.segmentation.guided.puppet import Puppet
from upandgo.measure import measure_recording
from upandgo.readers.files import local_recording
from upandgo.schemas.plan import Correction, MeasurePlan


@pytest.fixture(scope="module")
def measure(tmp_path_factory):
    signal = Puppet().tug().wait(8).tug().signal()
    path = put(
        tmp_path_factory.mktemp("visit"), table(Motion(100.0, signal.acc_mps2, signal.gyro_dps))
    )
    return lambda **plan: measure_recording(local_recording(path), MeasurePlan(test="tug", **plan))


def test_a_window_holds_one_test_and_keeps_the_files_times(measure):
    _, second = measure()
    start_s = second.segments[0].start_s - 3
    (found,) = measure(window_s=(start_s, None))
    assert (found.trial, found.status) == ("1", second.status)
    for own, whole in zip(found.segments, second.segments, strict=True):
        assert (own.start_s, own.end_s) == pytest.approx((whole.start_s, whole.end_s), abs=0.1)
    assert found.methods[0].segments == found.segments
    assert found.signal_start_s == pytest.approx(start_s, abs=0.01)
    assert found.signal.duration_s == pytest.approx(second.signal.duration_s - start_s, abs=0.02)


def test_a_correction_in_a_window_is_in_the_files_time(measure):
    _, second = measure()
    turn_s = round(second.segments[2].start_s + 0.2, 2)
    row = Correction(trial="1", phase="turn_around", start_s=turn_s, end_s=None)
    (found,) = measure(window_s=(second.segments[0].start_s - 3, None), corrections=(row,))
    assert (found.segments[2].start_s, found.segments[2].corrected) == (turn_s, True)


def test_a_window_beyond_the_recording_is_rejected(measure):
    (found,) = measure(window_s=(7200, 7260))
    assert [finding.code for finding in found.findings] == ["window_outside_recording"]
