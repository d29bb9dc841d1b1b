"""Static HTML pages, drawn from the warehouse."""
