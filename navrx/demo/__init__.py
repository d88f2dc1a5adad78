"""A simulated approach. The simulators make IQ from it, and the real receivers see nothing but that IQ."""
