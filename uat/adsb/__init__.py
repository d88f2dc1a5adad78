"""ADS-B payloads, and the table of traffic that is made from them."""
