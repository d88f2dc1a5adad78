"""The air interface: modulation, sync words and the frame's timing."""

import numpy as np

CARRIER_HZ = 978e6
BANDWIDTH_HZ = 1.3e6  # holds 99% of a burst's power
BIT_RATE_HZ = 3_125_000 / 3
SAMPLE_RATE_HZ = 2 * BIT_RATE_HZ  # at which the detectors work
MODULATION_INDEX = 0.6  # the least allowed; real transmitters reach 0.73
RAMP_BITS = 4

SYNC_BITS = 36
ADSB_SYNC = (0xEACDDA4E2 >> np.arange(SYNC_BITS)[::-1] & 1).astype(np.uint8)  # an uplink's is the complement

FIRST_MSO_S = 0.006  # message start opportunities, after the UTC second
MSO_S = 0.00025
UPLINK_SLOTS = 32
MSOS_PER_SLOT = 22
FIRST_ADSB_MSO = 752
ADSB_MSOS = 3200


def mso_time_s(mso: int) -> float:
    """When a message start opportunity comes, after the start of its second."""
    return FIRST_MSO_S + MSO_S * mso
