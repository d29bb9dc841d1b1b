"""Numbers that describe a segmented trial."""
