"""Bits and codes."""
