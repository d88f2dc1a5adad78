"""Pairs of microsecond pulses: found in noise, timed between samples, and averaged into a shape."""
