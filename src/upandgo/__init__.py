"""upandgo: from raw L-test and Timed Up and Go recordings to a checked warehouse."""

__version__ = "0.1.0"
