"""Findings about a site's tables."""
