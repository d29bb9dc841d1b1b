"""Findings about a recording's format, units, clock and samples."""
