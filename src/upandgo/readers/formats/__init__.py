"""One module for each file format, with `recognises(file)` and `read(bundle, sensor)`."""
