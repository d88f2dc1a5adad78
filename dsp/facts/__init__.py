"""Facts that more than one system needs."""
