"""The faults that are planted in the demo. Each adds a file or a cell, and spoils no good trial."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from upandgo.schemas.findings import FindingKind, gathering, reading, segmenting, tables
from upandgo.schemas.signals import Channel, Mask, RawRecording
from upandgo.simulation.members import BASELINE, FOLLOW_UP, NOISE_SCALE
from upandgo.simulation.site_writer import SiteWriter

EXTRA_TRIAL = "3"


@dataclass(frozen=True)
class PlantedFault:
    """A file of a site, and the code of the finding that it must get."""

    site: str
    source_path: str
    code: str


def _put_trial(
    writer: SiteWriter, participant_id: str, recording: RawRecording, path: str | None = None
) -> str:
    trials = {EXTRA_TRIAL: recording}
    [(usual_path, data)] = writer.export(participant_id, BASELINE, trials).items()
    writer.put(path or usual_path, data)
    return path or usual_path


def _keep_samples(recording: RawRecording, kept: Mask) -> RawRecording:
    acc, gyro = (
        Channel(time_s=channel.time_s[kept], values=channel.values[kept])
        for channel in (recording.acc, recording.gyro)
    )
    return replace(recording, acc=acc, gyro=gyro)


def _copy_a_file(writer: SiteWriter) -> str:
    member = writer.members[0]
    second = writer.simulate(member, BASELINE, "2")
    return _put_trial(writer, member.participant_id, second.recording)


def _mistype_an_id(writer: SiteWriter) -> str:
    trial = writer.simulate(writer.members[0], BASELINE, EXTRA_TRIAL)
    stranger = writer.site.id_format.format(len(writer.members) + 50)
    return _put_trial(writer, stranger, trial.recording)


def _misname_a_file(writer: SiteWriter) -> str:
    member = writer.members[0]
    trial = writer.simulate(member, BASELINE, EXTRA_TRIAL)
    suffix = writer.site.pattern.rpartition(".")[2]
    path = f"{member.participant_id} extra test.{suffix}"
    return _put_trial(writer, member.participant_id, trial.recording, path)


def _cut_an_upload_short(writer: SiteWriter) -> str:
    member = next(one for one in writer.members if FOLLOW_UP not in one.severity)
    trials = {"1": writer.simulate(member, BASELINE, EXTRA_TRIAL).recording}
    [(path, data)] = writer.export(member.participant_id, FOLLOW_UP, trials).items()
    writer.put(path, data[: len(data) // 2])
    return path


def lose_samples_in_a_turn(writer: SiteWriter) -> str:
    member = writer.members[1]
    trial = writer.simulate(member, BASELINE, EXTRA_TRIAL)
    turn = trial.truth[0]["turn_around"]
    from_middle_s = trial.recording.acc.time_s - (turn.start_s + turn.end_s) / 2
    recording = _keep_samples(trial.recording, np.abs(from_middle_s) > 0.3)
    return _put_trial(writer, member.participant_id, recording)


def _zero_an_axis(writer: SiteWriter) -> str:
    member = writer.members[1]
    recording = writer.simulate(member, BASELINE, EXTRA_TRIAL).recording
    gyro = replace(recording.gyro, values=recording.gyro.values * [1, 0, 1])
    return _put_trial(writer, member.participant_id, replace(recording, gyro=gyro))


def _export_without_gravity(writer: SiteWriter) -> str:
    member = writer.members[1]
    recording = writer.simulate(member, BASELINE, EXTRA_TRIAL).recording
    one_second = round(writer.site.device.rate_hz)
    gravity = uniform_filter1d(recording.acc.values, one_second, axis=0)
    acc = replace(recording.acc, values=recording.acc.values - gravity)
    return _put_trial(writer, member.participant_id, replace(recording, acc=acc))


def _clip_the_landing(writer: SiteWriter) -> str:
    member = writer.members[1]
    lands_hard = replace(member.person_at(BASELINE), seat_impact_mps2=12)
    trial = writer.simulate(
        member, BASELINE, EXTRA_TRIAL, person=lands_hard, hard_case="dropping_into_chair"
    )
    return _put_trial(writer, member.participant_id, trial.recording)


def _do_the_other_test(writer: SiteWriter) -> str:
    member = writer.members[1]
    other = "tug" if writer.test == "l-test" else "l-test"
    trial = writer.simulate(member, BASELINE, EXTRA_TRIAL, test=other)
    return _put_trial(writer, member.participant_id, trial.recording)


def _mistype_a_score(writer: SiteWriter) -> str:
    [(code, scale)] = NOISE_SCALE.items()
    scores = writer.tables["scores"]
    scores[0] = {**scores[0], code: 5.5 * scale.max}
    return writer.table_path("scores")


FAULTS: dict[str, dict[FindingKind, Callable[[SiteWriter], str]]] = {
    "atlantis": {gathering.DUPLICATE_FILE: _copy_a_file},
    "avalon": {reading.DAMAGED_FILE: _cut_an_upload_short},
    "brigadoon": {
        gathering.UNKNOWN_PARTICIPANT: _mistype_an_id,
        reading.LONG_GAP: lose_samples_in_a_turn,
    },
    "camelot": {
        reading.NO_GRAVITY: _export_without_gravity,
        tables.SCORE_OUT_OF_RANGE: _mistype_a_score,
    },
    "eldorado": {reading.DEAD_AXIS: _zero_an_axis},
    "lilliput": {
        gathering.UNMATCHED_FILE: _misname_a_file,
        reading.ACC_CLIPPED: _clip_the_landing,
    },
    "utopia": {segmenting.WRONG_TEST: _do_the_other_test},
}


def plant_faults(writer: SiteWriter) -> list[PlantedFault]:
    """Plant this site's faults, before its tables are written."""
    name = writer.site.name
    return [
        PlantedFault(name, plant(writer), kind.code) for kind, plant in FAULTS.get(name, {}).items()
    ]
