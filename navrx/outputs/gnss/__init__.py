"""Where the GPS receiver's results can go: NMEA, RINEX, GPX, ARINC words, and the next run."""
