"""Payloads for the simulator: the decoders run backwards."""

from uat.encode.adsb import encode_adsb
from uat.encode.products import nexrad_apdus, overlay_apdus, text_apdus
from uat.encode.uplink import encode_uplink, pack_apdus

__all__ = ["encode_adsb", "encode_uplink", "nexrad_apdus", "overlay_apdus", "pack_apdus", "text_apdus"]
