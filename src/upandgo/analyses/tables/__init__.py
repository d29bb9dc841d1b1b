"""What each analysis publishes: its views, and their columns."""
