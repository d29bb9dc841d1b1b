"""Findings about a site and the files that it holds."""
