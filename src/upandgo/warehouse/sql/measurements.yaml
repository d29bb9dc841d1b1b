acc_gain: The gain that the acceleration was divided by.
acc_offset_x_mps2: ["The offset that was subtracted on the sensor's x axis.", m/s^2]
acc_offset_y_mps2: ["The offset that was subtracted on the sensor's y axis.", m/s^2]
acc_offset_z_mps2: ["The offset that was subtracted on the sensor's z axis.", m/s^2]
missing_values.code: The kind of finding that says why the value is null.
steps.side: The foot, `left` or `right`. It is null where the signal does not show it.
steps.steady: Whether the step belongs to a steady stride, away from any start, stop or turn.
steps.step: The step's position in the trial, counted from 1.
steps.time_s: ["The heel strike, from the recording's first sample.", s]
stride_length_basis: >-
  Whether stride length and speed come from the length of the `path` or from the pendulum `model`.
