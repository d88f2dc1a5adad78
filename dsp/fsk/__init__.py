"""Bursts of binary continuous-phase FSK that begin with a sync word or with its complement.

The detectors take two samples a bit. `discriminator` finds sync words and slices strong bursts, `sync` tells
a weak one from noise, and `sequence` reads it. A burst's position is the leading edge of its first bit.
"""
