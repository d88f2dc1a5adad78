"""The weather that is current: reports with their shapes, and images."""
