"""From what a radio delivers to one channel at baseband."""
