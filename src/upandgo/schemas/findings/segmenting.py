"""Findings about the movement: what was done, and whether it is the declared test."""
