"""Where each field lies in an ADS-B payload, as (first bit, width), and the names of its values.

DO-282B 2.2.4.5. Bit 0 is the most significant bit of byte 0.
"""

# Header
PAYLOAD_TYPE = 0, 5
QUALIFIER = 5, 3
ADDRESS = 8, 24

# Which payload types hold which elements (Table 2-10)
STATE_VECTOR_TYPES = range(11)
MODE_STATUS_TYPES = (1, 3)
SECOND_ALTITUDE_TYPES = (1, 2, 5, 6)
TARGET_STATE_START = {3: 232, 4: 232, 6: 192}

# State vector
LATITUDE = 32, 23
LONGITUDE = 55, 24
ALTITUDE_IS_GEOMETRIC = 79, 1
ALTITUDE = 80, 12
NIC = 92, 4
AIR_GROUND = 96, 2
UTC_COUPLED = 132, 1
UPLINK_FEEDBACK = 133, 3
TISB_SITE = 132, 4
SECOND_ALTITUDE = 232, 12

# State vector in the air; speeds and the rate begin with a sign bit
NORTH_SPEED = 99, 11
EAST_SPEED = 110, 11
RATE_SOURCE = 121, 1
VERTICAL_RATE = 122, 10

# State vector on the ground
GROUND_SPEED = 100, 10
ANGLE_KIND = 110, 2
ANGLE = 112, 9
SIZE = 121, 4
OFFSET_IS_LONGITUDINAL = 126, 1
LATERAL_OFFSET = 127, 3
LONGITUDINAL_OFFSET = 127, 5

# Mode status; each word is three digits of base 40, the category first and then eight characters
IDENTITY_WORDS = (136, 16), (152, 16), (168, 16)
EMERGENCY = 184, 3
IS_CALLSIGN = 214, 1
SIL_BASIS = 215, 1
STATUS_NUMBERS = {
    "version": (187, 3),
    "sil": (190, 2),
    "transmit_mso": (192, 6),
    "sda": (198, 2),
    "nac_p": (200, 4),
    "nac_v": (204, 3),
    "nic_baro": (207, 1),
    "gva": (216, 2),
}
STATUS_FLAGS = {
    "uat_in": 208,
    "es_in": 209,
    "tcas_operational": 210,
    "tcas_advisory": 211,
    "ident": 212,
    "atc_services": 213,
    "single_antenna": 218,
    "nic_supplement": 219,
}
EARLY_STATUS_FLAGS = {  # before version 2
    "cdti": 208,
    "tcas_operational": 209,
    "tcas_advisory": 210,
    "ident": 211,
    "atc_services": 212,
}

# Target state, counted from the element's start
SELECTED_SOURCE = 0, 1
SELECTED_ALTITUDE = 1, 11
PRESSURE_SETTING = 12, 9
HEADING_VALID = 21, 1
HEADING_IS_NEGATIVE = 22, 1
HEADING = 23, 8
MODES_VALID = 31, 1
MODE_FLAGS = {"autopilot": 32, "vnav": 33, "altitude_hold": 34, "approach": 35, "lnav": 36}

ALTITUDE_STEP_FT = 25
LOWEST_ALTITUDE_FT = -1000
RATE_STEP_FPM = 64
SUPERSONIC_STEP_KT = 4
SELECTED_ALTITUDE_STEP_FT = 32
PRESSURE_STEP_HPA = 0.8
LOWEST_PRESSURE_HPA = 800
ANGLE_STEP_DEG = 360 / 512

QUALIFIERS = (
    "adsb_icao",
    "adsb_other",
    "tisb_icao",  # or ADS-R with an ICAO address: nothing in the message tells them apart
    "tisb_trackfile",
    "vehicle",
    "fixed_beacon",
    "adsr_other",
    "reserved",
)
DIRECT_QUALIFIERS = ("adsb_icao", "adsb_other", "vehicle", "fixed_beacon")
RELAYED_QUALIFIERS = ("tisb_icao", "tisb_trackfile", "adsr_other")
AIR_GROUND_STATES = ("airborne", "supersonic", "ground", "reserved")
RATE_SOURCES = ("geometric", "barometric")
ANGLE_FIELDS = {1: "track_deg", 2: "magnetic_heading_deg", 3: "true_heading_deg"}
EMERGENCIES = ("none", "general", "medical", "minfuel", "nordo", "unlawful", "downed", "reserved")
SIL_BASES = ("per_hour", "per_sample")
SELECTED_SOURCES = ("mcp_fcu", "fms")
CATEGORIES = tuple(letter + digit for letter in "ABCDE" for digit in "01234567")
CHARACTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ *??"  # * is "not available", ? is reserved
SIZES_M = (  # greatest length and width, from code 1 on (Table 2-35)
    (15.0, 23.0),
    (25.0, 28.5),
    (25.0, 34.0),
    (35.0, 33.0),
    (35.0, 38.0),
    (45.0, 39.5),
    (45.0, 45.0),
    (55.0, 45.0),
    (55.0, 52.0),
    (65.0, 59.5),
    (65.0, 67.0),
    (75.0, 72.5),
    (75.0, 80.0),
    (85.0, 80.0),
    (85.0, 90.0),
)
