"""From measurements to position, velocity and time."""
