"""From samples as read to 100 Hz, on signals whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest

from tests.readers.motions import G, codes, said, simulated_tug
from upandgo.harmonization.standardize import describe, standardize
from upandgo.schemas.findings import Rejected
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import Channel, RawRecording
from upandgo.simulation.device import Device
from upandgo.simulation.trial import simulate_trial


def waves(time_s):
    return np.sin(2 * np.pi * np.outer(time_s, [1.1, 2.3, 3.7]))


def recording(time_s, acc=None, gyro=None, **stated):
    acc = waves(time_s) + np.array([G, 0, 0]) if acc is None else acc
    return RawRecording(
        format="test",
        acc=Channel(time_s=time_s, values=acc),
        gyro=Channel(time_s=time_s, values=80 * waves(time_s) if gyro is None else gyro),
        **{"acc_unit": "m/s^2", "gyro_unit": "deg/s"} | stated,
    )


def stamped(raw, time_s):
    return replace(raw, acc=replace(raw.acc, time_s=time_s), gyro=replace(raw.gyro, time_s=time_s))


def signal_of(raw, **sensor):
    return standardize(raw, Sensor(**sensor))[0]


def refusal_of(raw, **sensor):
    with pytest.raises(Rejected) as refusal:
        signal_of(raw, **sensor)
    return refusal.value


def error_dps(signal, late_s=0.0):
    return np.abs(signal.gyro_dps - 80 * waves(signal.time_s - late_s))[20:-20].max()


TEN_S = np.arange(1001) / 100


@pytest.mark.parametrize("rate_hz", [40, 50, 98.4, 100, 128, 200, 1000])
def test_any_rate_gives_the_same_waves_at_100_hz_from_time_zero(rate_hz):
    time_s = np.arange(int(10 * rate_hz) + 1) / rate_hz
    signal, device = standardize(stamped(recording(time_s), time_s + 1.7e9), Sensor())
    assert error_dps(signal) < 0.05
    assert (device.rate_hz, device.lost_share) == (pytest.approx(rate_hz, rel=1e-5), 0)
    assert signal.findings == ()


def test_a_vibration_near_100_hz_does_not_fold_into_the_movement():
    time_s = np.arange(4001) / 400
    hum = 30 * np.sin(2 * np.pi * 98 * time_s)[:, None]
    assert error_dps(signal_of(recording(time_s, gyro=80 * waves(time_s) + hum))) < 0.05


def test_the_callers_arrays_are_not_changed():
    raw = recording(TEN_S, acc=waves(TEN_S) / G + [1, 0, 0], acc_unit="g")
    before = raw.acc.values.copy()
    signal_of(raw)
    assert np.array_equal(raw.acc.values, before)


class TestGaps:
    def test_a_short_gap_is_bridged_and_a_long_one_masked(self):
        signal = signal_of(recording(np.delete(TEN_S, [200, 201, *range(500, 530)])))
        assert list(np.flatnonzero(signal.bridged)) == [200, 201]
        assert list(np.flatnonzero(signal.in_gap)) == list(range(500, 530))
        assert signal.gyro_dps[200:202] == pytest.approx(80 * waves(TEN_S[200:202]), abs=1.5)
        assert codes(signal) == {"long_gap"}
        assert "4.99 s to 5.30 s" in said(signal)

    def test_many_short_gaps_flag_the_trial_and_leave_its_rate(self):
        signal, device = standardize(recording(np.delete(TEN_S, np.s_[5::10])), Sensor())
        assert codes(signal) == {"many_samples_lost"}
        assert (device.rate_hz, device.lost_share) == pytest.approx((100, 0.1), rel=0.01)

    @pytest.mark.parametrize(
        ("value", "code"),
        [
            (np.nan, "unreadable_values"),
            (np.inf, "unreadable_values"),
            (-9999, "unreadable_values"),
            (0, "short_gaps"),
        ],
    )
    def test_a_sample_that_is_no_measurement_counts_as_lost(self, value, code):
        raw = recording(TEN_S)
        raw.acc.values[300] = raw.gyro.values[300] = value
        signal = signal_of(raw)
        assert list(np.flatnonzero(signal.bridged)) == [300]
        assert error_dps(signal) < 1
        assert code in codes(signal, "info", "warning")

    def test_time_counts_from_the_first_sample_even_if_that_cannot_be_read(self):
        raw = recording(TEN_S)
        raw.acc.values[:5] = raw.gyro.values[:5] = np.nan
        assert error_dps(signal_of(raw)) < 0.01

    def test_a_sample_that_is_repeated_in_mid_turn_counts_as_a_gap(self):
        raw = recording(TEN_S)
        raw.gyro.values[320:360] = raw.gyro.values[320]
        signal = signal_of(raw)
        assert signal.in_gap[323:360].all()
        assert codes(signal) == {"long_gap"}

    def test_the_spike_of_a_gyroscope_that_powers_up_is_dropped(self):
        gyro = 20 * waves(TEN_S / 4)
        gyro[:4] += np.outer([20, 130, 280, 90], [0.3, -0.5, -0.8])
        signal, device = standardize(recording(TEN_S, gyro=gyro), Sensor())
        assert np.abs(signal.gyro_dps[:10]).max() < 12
        assert device.peak_gyro_dps < 35

    def test_a_sensor_that_starts_late_is_masked_until_it_does(self):
        raw = replace(recording(TEN_S), gyro=recording(TEN_S[150:]).gyro)
        signal = signal_of(raw)
        assert list(np.flatnonzero(signal.in_gap)) == list(range(150))
        assert codes(signal) == {"sensor_cut_short"}

    def test_sensors_of_different_trials_are_refused(self):
        raw = replace(recording(TEN_S), gyro=recording(TEN_S + 60).gyro)
        assert codes(refusal_of(raw)) == {"clocks_apart"}


class TestStampsGivenOnDelivery:
    def delivered(self, time_s):
        """Each sample waits for the phone, which is now and then busy for up to 0.15 s."""
        rng = np.random.default_rng(0)
        delay_s = rng.exponential(0.002, len(time_s))
        delay_s[30:-30:41] += rng.uniform(0.02, 0.15, len(time_s[30:-30:41]))
        return np.maximum.accumulate(time_s + delay_s).round(3)

    def test_bursts_are_spread_evenly_and_make_no_gaps(self):
        signal, device = standardize(stamped(recording(TEN_S), self.delivered(TEN_S)), Sensor())
        assert min(error_dps(signal, late_ms / 1000) for late_ms in range(-5, 6)) < 2
        assert device.rate_hz == pytest.approx(100, rel=0.002)
        assert not (signal.bridged | signal.in_gap).any()

    def test_a_true_loss_among_bursts_stays_a_gap(self):
        time_s = np.delete(TEN_S, np.s_[500:550])
        signal, device = standardize(stamped(recording(time_s), self.delivered(time_s)), Sensor())
        assert list(np.flatnonzero(signal.in_gap)[[0, -1]]) == pytest.approx([500, 549], abs=2)
        assert device.rate_hz == pytest.approx(100, rel=0.005)

    @pytest.mark.parametrize("jitter_s", [0.001, 0.002, 0.004])
    @pytest.mark.parametrize(("lost_share", "packet"), [(0, 1), (0.1, 1), (0.1, 3), (0.25, 1)])
    def test_jitter_does_not_hide_lost_samples(self, jitter_s, lost_share, packet):
        rng = np.random.default_rng(1)
        kept = np.repeat(rng.random(2000 // packet) >= lost_share, packet)
        time_s = np.flatnonzero(kept) / 100
        stamps_s = np.sort(time_s + rng.normal(0, jitter_s, len(time_s)))
        device = describe(stamped(recording(time_s), stamps_s), Sensor())[0]
        assert device.lost_share == pytest.approx(1 - kept.mean(), abs=0.015)
        assert device.rate_hz == pytest.approx(100, rel=0.015)

    def test_the_rhythm_of_a_radio_is_not_taken_for_the_sensors_clock(self):
        time_s = np.arange(1600) / 100
        delay_s = np.random.default_rng(0).normal(0, 0.001, len(time_s))
        stamps_s = np.ceil(time_s / 0.0075) * 0.0075 + delay_s
        device = describe(stamped(recording(time_s), stamps_s), Sensor())[0]
        assert (device.rate_hz, device.lost_share) == (pytest.approx(100, rel=0.005), 0)

    def test_a_stamp_that_is_under_a_second_early_costs_one_sample(self):
        time_s = TEN_S.copy()
        time_s[400] += 0.86
        assert list(np.flatnonzero(signal_of(stamped(recording(TEN_S), time_s)).bridged)) == [400]

    def test_packets_that_share_a_stamp_are_spread(self):
        device = describe(stamped(recording(TEN_S), np.arange(1001) // 5 / 20), Sensor())[0]
        assert (device.rate_hz, device.lost_share) == (pytest.approx(100, rel=0.005), 0)

    @pytest.mark.parametrize("at", [0, 400, 1000])
    def test_one_stray_stamp_costs_one_sample(self, at):
        time_s = TEN_S + 1.7e9
        time_s[at] = 17
        signal = signal_of(stamped(recording(TEN_S), time_s))
        assert signal.duration_s == pytest.approx(10, abs=0.011)
        assert codes(signal) == {"unreadable_values"}


class TestClipping:
    @pytest.mark.parametrize("sensor", [{}, {"gyro_range_dps": 250}])
    def test_flat_tops_are_masked_whether_or_not_the_range_is_stated(self, sensor):
        true = waves(TEN_S) * [300, 100, 100]
        signal = signal_of(recording(TEN_S, gyro=np.clip(true, -250, 250)), **sensor)
        assert signal.gyro_clipped[np.abs(true[:, 0]) >= 250].all()
        assert not signal.gyro_clipped[np.abs(true[:, 0]) < 240].any()
        assert codes(signal) == {"gyro_clipped"}

    def test_round_peaks_are_not_clipping_even_in_whole_degrees(self):
        assert codes(signal_of(recording(TEN_S, gyro=np.round(250 * waves(TEN_S / 4))))) == set()

    @pytest.mark.parametrize(("bits", "range_dps"), [(8, 250), (8, 500), (8, 2000), (10, 2000)])
    def test_coarse_rounding_is_not_clipping(self, bits, range_dps):
        device = Device(gyro_resolution_dps=2 * range_dps / 2**bits, acc_resolution_g=16 / 2**bits)
        for seed in range(4):
            raw = simulate_trial(test="tug", seed=seed, device=device).recording
            signal = signal_of(replace(raw, acc_range_g=None, gyro_range_dps=None))
            assert not (signal.gyro_clipped | signal.acc_clipped).any()

    def test_three_equal_samples_on_a_peak_that_another_axis_passes_are_not_clipping(self):
        gyro = np.column_stack([200 * waves(TEN_S)[:, 0], 20 * waves(TEN_S)[:, 1:]])
        gyro[500:505, 1] = [60.2, 61.18, 61.18, 61.18, 60.62]
        assert not signal_of(recording(TEN_S, gyro=gyro)).gyro_clipped.any()

    def test_clipping_is_found_where_calibration_gave_the_axes_different_ranges(self):
        gyro = waves(TEN_S) * [700, 600, 100]
        gyro[:, 1] = gyro[:, 1].clip(-550, 550) + np.random.default_rng(0).normal(0, 0.01, 1001)
        assert signal_of(recording(TEN_S, gyro=gyro)).gyro_clipped.any()

    def test_clipping_is_found_in_8_bits_too(self):
        levels = np.clip(np.round(waves(TEN_S) * [300, 100, 100] * 128 / 250), -128, 127)
        assert "gyro_clipped" in codes(signal_of(recording(TEN_S, gyro=levels * 250 / 128)))

    def test_a_range_that_the_values_pass_is_doubted_and_not_applied(self):
        signal = signal_of(recording(TEN_S), gyro_range_dps=35)
        assert codes(signal) == {"range_conflict"}
        assert not signal.gyro_clipped.any()


class TestUnits:
    def tug(self, seconds=None, acc=1.0, gyro=1.0, **stated):
        motion = simulated_tug().between(0, seconds or 99)
        stated = {"acc_unit": None, "gyro_unit": None} | stated
        return recording(motion.time_s, motion.acc * acc, motion.gyro * gyro, **stated)

    def test_units_taken_from_the_data_are_said_aloud(self):
        device, findings = describe(self.tug(acc=1 / G, gyro=np.pi / 180), Sensor())
        assert (device.acc_unit, device.gyro_unit) == ("g", "rad/s")
        assert [finding.code for finding in findings] == ["unit_inferred"] * 2

    def test_a_still_recording_leaves_the_gyroscopes_unit_in_doubt(self):
        assert [f.code for f in describe(self.tug(1), Sensor())[1]][-1] == "gyro_unit_uncertain"

    def test_where_the_data_cannot_tell_the_settings_overrule_the_header_aloud(self):
        device, findings = describe(self.tug(1, gyro_unit="rad/s"), Sensor(gyro_unit="deg/s"))
        assert device.gyro_unit == "deg/s"
        assert "settings say deg/s and the file says rad/s" in findings[-1].message

    def test_where_nobody_walks_so_stiffly_the_header_overrules_the_settings_aloud(self):
        raw = simulate_trial(test="walk-turn", device=Device(gyro_unit="rad/s")).recording
        device, findings = describe(raw, Sensor(gyro_unit="deg/s"))
        assert device.gyro_unit == "rad/s"
        assert [finding.code for finding in findings] == ["unit_conflict"]

    def test_a_setting_that_gravity_belies_is_overruled_aloud(self):
        signal = signal_of(self.tug(), acc_unit="g", gyro_unit="rad/s")
        assert signal.acc_mps2 == pytest.approx(simulated_tug().acc)
        assert signal.gyro_dps == pytest.approx(simulated_tug().gyro)
        assert [finding.code for finding in signal.findings] == ["unit_conflict"] * 2

    def test_a_sensor_that_reads_high_at_rest_is_flagged(self):
        assert codes(signal_of(self.tug(acc=1.12))) == {"acc_miscalibrated"}


@pytest.mark.parametrize(
    ("time_s", "code", "limit"),
    [(np.arange(100) / 10, "rate_too_low", "20 Hz"), (TEN_S[:150], "recording_too_short", "2 s")],
)
def test_what_is_too_slow_or_short_to_measure_is_still_described(time_s, code, limit):
    assert describe(recording(time_s), Sensor())[0].duration_s == pytest.approx(time_s[-1])
    refusal = refusal_of(recording(time_s))
    assert codes(refusal) == {code}
    assert limit in said(refusal)


def test_all_of_a_recordings_faults_are_told_at_once():
    time_s = np.delete(np.arange(200) / 15, np.s_[50:70])
    raw = recording(time_s, acc=waves(time_s), gyro=waves(time_s) * [80, 0, 80])
    raw.acc.values[7] = np.nan
    expected = {"unreadable_values", "dead_axis", "rate_too_low", "no_gravity", "long_gap"}
    assert codes(refusal_of(raw)) == expected
