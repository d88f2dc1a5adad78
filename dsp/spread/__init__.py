"""Direct-sequence spread spectrum: cleaning the band, searching for a code, and tracking it."""
