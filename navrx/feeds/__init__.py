"""Feeds join an input to a receiver: samples, a log, observations, a scan, or several of them at once."""
