"""Fitting the trained methods, and judging them on people whom they have not seen."""
