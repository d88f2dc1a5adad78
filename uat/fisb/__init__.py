"""Ground uplinks, and the flight information products (FIS-B) that they carry."""
