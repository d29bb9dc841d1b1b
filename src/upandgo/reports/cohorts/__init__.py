"""The cohorts' page: who was measured, how the cohorts differ, and how far that can be trusted."""
