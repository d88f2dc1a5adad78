"""Amplitude modulation: cut a channel into narrow bands, find carriers, demodulate them, measure tones."""
