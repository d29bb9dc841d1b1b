"""What a data manager does to an output folder: lock, freeze, withdraw, ask its status."""
