import numpy as np

from upandgo.reports.charts.signals import COLUMNS, Signals, peak_samples, signal_chart


def signals(duration_s, **changes):
    time_s = np.arange(100 * duration_s) / 100
    noise = np.random.default_rng(0).normal(size=len(time_s))
    columns = dict.fromkeys(("heading_deg", "pitch_deg", "gyro_v_dps", "acc_v_mps2"), noise)
    columns |= dict.fromkeys(("acc_clipped", "gyro_clipped", "in_gap"), time_s < 0)
    return Signals(time_s=time_s, **columns | changes)


def test_a_peak_of_one_sample_survives_the_thinning():
    values = np.zeros(100_000)
    values[[31_337, 77_777]] = 5, -5
    kept = peak_samples(values)
    assert {31_337, 77_777} <= set(kept)
    assert len(kept) <= 2 * COLUMNS + 2


def test_an_hour_of_noise_draws_as_a_few_kilobytes():
    assert all(len(trace.path) < 8000 for trace in signal_chart(signals(3600), []).traces)


def test_a_long_recording_is_cropped_to_the_test_and_times_keep_their_place():
    chart = signal_chart(signals(600), [103, 117])
    assert chart.is_cropped
    assert (chart.start_s, chart.end_s) == (100, 120)
    assert chart.band(105, 110) == (25, 25)
    assert all(tick.at == chart.at(float(tick.label)) for tick in chart.time_ticks)


def test_one_clipped_sample_is_marked_on_its_own_sensors_trace():
    chart = signal_chart(signals(100, gyro_clipped=np.arange(10_000) == 5000), [])
    (marked,) = (trace for trace in chart.traces if trace.clipped)
    assert "°/s" in marked.title
    assert marked.clipped[0].left == 50
    assert marked.clipped[0].width > 0
