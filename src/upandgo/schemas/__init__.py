"""What every other layer agrees on: settings, protocols, signals, features and findings."""
