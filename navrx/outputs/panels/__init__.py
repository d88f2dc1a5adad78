"""The live terminal panel. The module named for a system draws its instrument, in `Display`."""
