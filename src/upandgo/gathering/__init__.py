"""Finding what the sites hold, and archiving it."""
