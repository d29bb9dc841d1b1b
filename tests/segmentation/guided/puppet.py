"""A crude simulated body, scripted move by move. It shares nothing with upandgo's simulator."""

import numpy as np
from scipy.spatial.transform import Rotation

from tests.signals import sensor_signal
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import segment


def sensed(acc_mps2, gyro_dps, placement="lower-back", in_gap=None):
    return to_body_frame(sensor_signal(acc_mps2, gyro_dps, in_gap), placement)


class Puppet:
    """Each move returns the puppet. `spans_s` holds the true times of its transfers and turns."""

    def __init__(self, *, seated=True, step_s=0.55, bounce_m=0.03, placement="lower-back"):
        self.step_s, self.bounce_m, self.placement = step_s, bounce_m, placement
        self.seat_deg = -75 if placement == "pocket" else -15
        self.first_pitch_deg = self.seat_deg * seated
        self.now_s = 3.0
        self.ramps = []
        self.spans_s = []

    def _ramp(self, track, change, start, end, duration_s=1.0):
        self.ramps.append(
            (track, change, self.now_s + start * duration_s, self.now_s + end * duration_s)
        )

    def _took(self, duration_s):
        self.spans_s.append((self.now_s, self.now_s + duration_s))
        return self.wait(duration_s)

    def wait(self, duration_s):
        self.now_s += duration_s
        return self

    def joined(self, count):
        """The last `count` moves are one phase."""
        self.spans_s[-count:] = [(self.spans_s[-count][0], self.spans_s[-1][1])]
        return self

    def _transfer(self, way, duration_s, bow_deg, height_m):
        before, after = (self.seat_deg, 0)[::way]
        if self.placement == "pocket":
            self._ramp("pitch", after - before, 0.1, 0.95, duration_s)
        else:
            self._ramp("pitch", bow_deg - before, 0, 0.5, duration_s)
            self._ramp("pitch", after - bow_deg, 0.5, 1, duration_s)
        self._ramp("height", way * height_m, *((0.3, 1) if way > 0 else (0, 0.7)), duration_s)
        return self._took(duration_s)

    def rise(self, duration_s=1.6, *, bow_deg=30, height_m=0.38):
        return self._transfer(1, duration_s, bow_deg, height_m)

    def sit(self, duration_s=1.9, *, bow_deg=30, height_m=0.38):
        return self._transfer(-1, duration_s, bow_deg, height_m)

    def bend(self, angle_deg, duration_s=2.0, lift_m=0.0):
        for way, start in ((1, 0), (-1, 0.5)):
            self._ramp("pitch", way * angle_deg, start, start + 0.5, duration_s)
            self._ramp("height", way * lift_m, start, start + 0.5, duration_s)
        return self.wait(duration_s)

    def _step_for(self, duration_s, vigour):
        self._ramp("vigour", vigour, -0.2, 0.2)
        self._ramp("vigour", -vigour, duration_s - 0.2, duration_s + 0.2)

    def walk(self, steps):
        self._step_for(steps * self.step_s, 1)
        return self.wait(steps * self.step_s)

    def turn(self, angle_deg, duration_s=2.0, *, vigour=0.6):
        self._step_for(duration_s, vigour)
        self._ramp("heading", angle_deg, 0, duration_s)
        return self._took(duration_s)

    def tug(self, steps=5):
        return self.rise().walk(steps).turn(180).walk(steps).turn(180).sit()

    def signal(self, seed=0):
        time_s = np.arange(round((self.now_s + 3) * RATE_HZ)) / RATE_HZ
        tracks = {name: np.zeros(len(time_s)) for name in ("pitch", "height", "heading", "vigour")}
        for name, change, start_s, end_s in self.ramps:
            progress = np.clip((time_s - start_s) / (end_s - start_s), 0, 1)
            tracks[name] += change * (1 - np.cos(np.pi * progress)) / 2
        stride, vigour = np.pi * time_s / self.step_s, tracks["vigour"]
        swing_deg = 15 * np.sin(stride) if self.placement == "pocket" else np.sin(2 * stride)
        # The room's axes are forward, left and up.
        attitude = Rotation.from_euler(
            "ZYX",
            np.column_stack(
                [
                    tracks["heading"] + 4 * vigour * np.sin(stride),
                    self.first_pitch_deg + tracks["pitch"] + vigour * swing_deg,
                    2 * vigour * np.cos(stride),
                ]
            ),
            degrees=True,
        )
        bounce_m = vigour * self.bounce_m / 2
        height_m = tracks["height"] + bounce_m * np.cos(2 * stride)
        upward_mps2 = np.gradient(np.gradient(height_m)) * RATE_HZ**2 + GRAVITY_MPS2
        acc_mps2 = attitude.apply(np.outer(upward_mps2, [0, 0, 1]), inverse=True)
        gain = (2 * np.pi / self.step_s) ** 2
        acc_mps2[:, 0] += 0.6 * gain * bounce_m * np.sin(2 * stride)
        acc_mps2[:, 1] += 0.3 * gain * bounce_m * np.sin(stride)
        gyro_dps = (attitude[:-1].inv() * attitude[1:]).as_rotvec(degrees=True) * RATE_HZ
        rng = np.random.default_rng(seed)
        return sensed(
            acc_mps2[1:] + rng.normal([0.05, -0.05, 0.08], 0.03, gyro_dps.shape),
            gyro_dps + rng.normal(0.5, 0.2, gyro_dps.shape),
            self.placement,
        )

    def segment(self, test="tug", *, path_m=None, placement=None):
        protocol = PROTOCOLS.get(test, test)
        setup = TrialSetup(protocol=protocol, placement=placement or self.placement, path_m=path_m)
        return segment(self.signal(), setup)

    def errors_s(self, performances):
        """At the start and the end of every transfer and turn."""
        found_s = [
            (phase.start_s, phase.end_s)
            for performance in performances
            for phase in performance.segments
            if not phase.phase.startswith("walk")
        ]
        return np.subtract(found_s, self.spans_s[: len(found_s)])
