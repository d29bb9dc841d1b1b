steps.side: The foot, `left` or `right`. It is null where the signal does not show it.
steps.steady: Whether the step belongs to a steady stride, away from any start, stop or turn.
steps.step: The step's place in the trial, from 1.
steps.time_s: ["The heel strike, from the recording's first sample.", s]
stride_length_basis: >-
  Whether stride length and speed come from the length of the `path` or from the pendulum `model`.
