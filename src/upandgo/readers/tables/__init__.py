"""Samples in named columns, whichever kind of file holds them."""
