"""What only the ILS receivers write: readings as CSV, and audio."""
