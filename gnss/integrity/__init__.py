"""Whether the position can be trusted: fault detection and exclusion, and what supports it."""
