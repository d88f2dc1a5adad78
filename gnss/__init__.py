"""GPS L1 C/A: position, velocity and integrity."""
