"""DME and TACAN: beacon analysis and range."""
