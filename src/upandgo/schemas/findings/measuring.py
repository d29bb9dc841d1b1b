"""Findings about the body axes and the features."""
