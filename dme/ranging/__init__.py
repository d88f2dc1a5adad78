"""From interrogations and replies to range: search, track and memory."""
