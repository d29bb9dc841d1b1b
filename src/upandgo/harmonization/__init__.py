"""Units, clock, gyroscope bias and body axes."""
