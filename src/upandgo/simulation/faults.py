"""The faults that are planted in the demo. Each adds a file or a cell, and spoils no good trial."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from upandgo.schemas.findings import FindingKind, gathering, reading, segmenting, tables
from upandgo.schemas.signals import Channel, Mask, RawRecording
from upandgo.simulation.delivery import Delivery
from upandgo.simulation.members import BASELINE, FOLLOW_UP, NOISE_SCALE

EXTRA_TRIAL = "3"


@dataclass(frozen=True)
class PlantedFault:
    """A file of a site, and the code of the finding that it must get."""

    site: str
    source_path: str
    code: str


def _put_trial(
    delivery: Delivery, participant_id: str, recording: RawRecording, path: str | None = None
) -> str:
    trials = {EXTRA_TRIAL: recording}
    [(usual_path, data)] = delivery.site.exported(
        participant_id, BASELINE, trials, delivery.test
    ).items()
    delivery.put(path or usual_path, data)
    return path or usual_path


def _only(recording: RawRecording, kept: Mask) -> RawRecording:
    acc, gyro = (
        Channel(time_s=channel.time_s[kept], values=channel.values[kept])
        for channel in (recording.acc, recording.gyro)
    )
    return replace(recording, acc=acc, gyro=gyro)


def _copy_a_file(delivery: Delivery) -> str:
    member = delivery.members[0]
    second = delivery.simulate(member, BASELINE, "2")
    return _put_trial(delivery, member.participant_id, second.recording)


def _mistype_an_id(delivery: Delivery) -> str:
    trial = delivery.simulate(delivery.members[0], BASELINE, EXTRA_TRIAL)
    stranger = delivery.site.id_format.format(len(delivery.members) + 50)
    return _put_trial(delivery, stranger, trial.recording)


def _misname_a_file(delivery: Delivery) -> str:
    member = delivery.members[0]
    trial = delivery.simulate(member, BASELINE, EXTRA_TRIAL)
    suffix = delivery.site.pattern.rpartition(".")[2]
    path = f"{member.participant_id} extra test.{suffix}"
    return _put_trial(delivery, member.participant_id, trial.recording, path)


def _cut_an_upload_short(delivery: Delivery) -> str:
    member = next(one for one in delivery.members if FOLLOW_UP not in one.severity)
    trials = {"1": delivery.simulate(member, BASELINE, EXTRA_TRIAL).recording}
    [(path, data)] = delivery.site.exported(
        member.participant_id, FOLLOW_UP, trials, delivery.test
    ).items()
    delivery.put(path, data[: len(data) // 2])
    return path


def _lose_the_radio_in_a_turn(delivery: Delivery) -> str:
    member = delivery.members[1]
    trial = delivery.simulate(member, BASELINE, EXTRA_TRIAL)
    turn = trial.truth[0]["turn_around"]
    from_middle_s = trial.recording.acc.time_s - (turn.start_s + turn.end_s) / 2
    recording = _only(trial.recording, np.abs(from_middle_s) > 0.3)
    return _put_trial(delivery, member.participant_id, recording)


def _kill_an_axis(delivery: Delivery) -> str:
    member = delivery.members[1]
    recording = delivery.simulate(member, BASELINE, EXTRA_TRIAL).recording
    gyro = replace(recording.gyro, values=recording.gyro.values * [1, 0, 1])
    return _put_trial(delivery, member.participant_id, replace(recording, gyro=gyro))


def _export_without_gravity(delivery: Delivery) -> str:
    member = delivery.members[1]
    recording = delivery.simulate(member, BASELINE, EXTRA_TRIAL).recording
    one_second = round(delivery.site.device.rate_hz)
    gravity = uniform_filter1d(recording.acc.values, one_second, axis=0)
    acc = replace(recording.acc, values=recording.acc.values - gravity)
    return _put_trial(delivery, member.participant_id, replace(recording, acc=acc))


def _drop_past_the_range(delivery: Delivery) -> str:
    member = delivery.members[1]
    lands_hard = replace(member.person_at(BASELINE), seat_impact_mps2=12)
    trial = delivery.simulate(
        member, BASELINE, EXTRA_TRIAL, person=lands_hard, hard_case="dropping_into_chair"
    )
    return _put_trial(delivery, member.participant_id, trial.recording)


def _do_the_other_test(delivery: Delivery) -> str:
    member = delivery.members[1]
    other = "tug" if delivery.test == "l-test" else "l-test"
    trial = delivery.simulate(member, BASELINE, EXTRA_TRIAL, test=other)
    return _put_trial(delivery, member.participant_id, trial.recording)


def _mistype_a_score(delivery: Delivery) -> str:
    [(code, scale)] = NOISE_SCALE.items()
    scores = delivery.tables["scores"]
    scores[0] = {**scores[0], code: 5.5 * scale.max}
    return delivery.table_path("scores")


FAULTS: dict[str, dict[FindingKind, Callable[[Delivery], str]]] = {
    "atlantis": {gathering.DUPLICATE_FILE: _copy_a_file},
    "avalon": {reading.DAMAGED_FILE: _cut_an_upload_short},
    "brigadoon": {
        gathering.UNKNOWN_PARTICIPANT: _mistype_an_id,
        reading.LONG_GAP: _lose_the_radio_in_a_turn,
    },
    "camelot": {
        reading.NO_GRAVITY: _export_without_gravity,
        tables.SCORE_OUT_OF_RANGE: _mistype_a_score,
    },
    "eldorado": {reading.DEAD_AXIS: _kill_an_axis},
    "lilliput": {
        gathering.UNMATCHED_FILE: _misname_a_file,
        reading.ACC_CLIPPED: _drop_past_the_range,
    },
    "utopia": {segmenting.WRONG_TEST: _do_the_other_test},
}


def plant_faults(delivery: Delivery) -> list[PlantedFault]:
    """Plant this site's faults, before its tables are written."""
    name = delivery.site.name
    return [
        PlantedFault(name, plant(delivery), kind.code)
        for kind, plant in FAULTS.get(name, {}).items()
    ]
