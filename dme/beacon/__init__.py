"""What the reply channel alone tells: the pulses, the ident, a second beacon, and TACAN bearing."""
