"""The first half of the GPS receiver: samples in, measurements and subframes out."""
