"""The LNAV message: its parity, its fields both ways, and what has been heard of it."""
