"""Measures the product against references, and writes docs/validation.md."""
