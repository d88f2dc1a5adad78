"""The figures of the commands that are not receivers."""
