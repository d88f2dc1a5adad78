"""UAT 978 MHz: traffic and weather."""
