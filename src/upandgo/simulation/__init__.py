"""Simulated trials and the demo study."""
