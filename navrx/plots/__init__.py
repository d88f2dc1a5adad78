"""Figures for --plot. Only `file` can be imported without loading matplotlib."""
