"""The FIS-B products, by their numbers."""

TEXT = 413
NOTAM = 8
G_AIRMET = 14
NEXRAD_REGIONAL = 63
NEXRAD_CONUS = 64
CLOUD_TOPS = 84
LIGHTNING = 103
NEXRAD = (NEXRAD_REGIONAL, NEXRAD_CONUS)
ICING = (70, 71)
TURBULENCE = (90, 91)
NUMBERED_BY_MONTH = (16, 17)  # the other reports are numbered by year

OVERLAYS = {  # text with graphic overlay
    NOTAM: "NOTAM",
    11: "AIRMET",
    12: "SIGMET",
    13: "SUA",
    G_AIRMET: "G-AIRMET",
    15: "CWA",
    16: "NOTAM-TRA",
    17: "NOTAM-TMOA",
}
IMAGES = {
    NEXRAD_REGIONAL: "NEXRAD regional",
    NEXRAD_CONUS: "NEXRAD CONUS",
    70: "icing low",
    71: "icing high",
    CLOUD_TOPS: "cloud tops",
    90: "turbulence low",
    91: "turbulence high",
    LIGHTNING: "lightning",
}
NAMES = {TEXT: "text", **OVERLAYS, **IMAGES}
