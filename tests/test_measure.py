from tests.readers.motions import Motion, put
from tests.readers.saved import table
from tests.segmentation.guided.puppet import Puppet
from upandgo.measure import measure_recording
from upandgo.readers.files import local_recording
from upandgo.schemas.plan import MeasurePlan


def test_a_method_that_finds_one_of_two_performances_has_failed_on_the_other(tmp_path):
    signal = Puppet().tug().wait(8).tug().signal()
    path = put(tmp_path, table(Motion(100.0, signal.acc_mps2, signal.gyro_dps)))
    plan = MeasurePlan(test="tug", methods=("guided", "adaptive"))
    trials = measure_recording(local_recording(path), plan)

    assert [trial.trial for trial in trials] == ["1.1", "1.2"]
    [missed], [found] = (
        [trial for trial in trials if bool(trial.methods[1].segments) == has] for has in (0, 1)
    )
    assert missed.methods[1].failure == "The method did not find this trial."
    assert abs(found.methods[1].segments[0].start_s - found.segments[0].start_s) < 1
