"""How many triggers and messages the receiver takes, and how soon it reports them."""

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from navrx.conformance.do282b.bench import ALL_CLASSES, FROM_A1H, ROWS, UP_TO_A1S, heard, reports
from navrx.conformance.result import Result, Settings
from uat.encode import encode_adsb, encode_uplink
from uat.events import AdsbFields
from uat.frame import UPLINK_BYTES
from uat.signal.air import FIRST_ADSB_MSO, MSOS_PER_SLOT, UPLINK_SLOTS, mso_time_s
from uat.simulate import Burst, Channel
from uat.simulate.trials import PEAK_MESSAGES, PEAK_S, end_s, full_load, random_payload

LEVEL_DBM, INTERRUPTING_DBM = -80.0, -65.0
# Tables 2-102 and 2-103: classes, the period in MSOs, and the least of source 1 to be heard in a second.
TRIGGER_SCHEDULES = ((FROM_A1H, 28, 400), (UP_TO_A1S, 24, 300))
PERIODS_PER_S, FIRST_SOURCE_EVERY, SECOND_SOURCE_MSOS, SECOND_SOURCE_LEAST = 101, 4, (5, 13, 21), 300
ADSB_PER_S = {UP_TO_A1S: 600, FROM_A1H: 700}  # table 2-66
MOST_TARGETS, MOST_STATIONS = 650, 16  # tables 2-67 and 2-68


def trigger_rate(settings: Settings) -> Iterator[Result]:
    seconds = 10 if settings.full else 1
    random = np.random.default_rng(0)
    for classes, period, least in TRIGGER_SCHEDULES:
        schedule = sorted(
            [(mso, 1, LEVEL_DBM) for mso in range(0, period, FIRST_SOURCE_EVERY)]
            + [(mso, 2, INTERRUPTING_DBM) for mso in SECOND_SOURCE_MSOS]
        )
        bursts = [
            Burst(second + mso_time_s(first + mso), random_payload(random, 1, address), level_dbm)
            for second in range(seconds)
            for first in range(FIRST_ADSB_MSO, FIRST_ADSB_MSO + PERIODS_PER_S * period, period)
            for mso, address, level_dbm in schedule
        ]
        sent = {burst.payload for burst in bursts}
        counts = Counter(
            (int(frame.t), frame.payload[3])
            for frame, _ in reports(Channel(), bursts, seconds)
            if frame.payload in sent
        )
        for address, limit, which in ((1, least, "Weak"), (2, SECOND_SOURCE_LEAST, "Interrupting")):
            yield ROWS.at_least(
                "2.2.8.2.7",
                f"{which} source heard among {PERIODS_PER_S * len(schedule)} triggers a second, {classes}",
                min(counts[second, address] for second in range(seconds)),
                limit,
                "/s",
                f"the worst second of {seconds}",
            )


def _load(adsb_per_s: int, seconds: int) -> list[Burst]:
    return list(itertools.takewhile(lambda burst: burst.t < seconds, full_load(LEVEL_DBM, adsb_per_s)))


def capacity(settings: Settings) -> Iterator[Result]:
    seconds = 16 if settings.full else 2
    note = f"the worst second of {seconds}"
    for classes, adsb_per_s in ADSB_PER_S.items():
        bursts = _load(adsb_per_s, seconds)
        payloads = set(heard(Channel(), bursts))
        received = [burst for burst in bursts if burst.payload in payloads]
        uplinks = Counter(int(burst.t) for burst in received if len(burst.payload) == UPLINK_BYTES)
        times = np.array([burst.t for burst in received if len(burst.payload) < UPLINK_BYTES])
        within_peak = np.searchsorted(times, times + PEAK_S - 1e-6) - np.arange(len(times))
        by_second = [within_peak[times // 1 == second] for second in range(seconds)]
        for name, counts, limit, unit in (
            ("Uplinks", [uplinks[second] for second in range(seconds)], UPLINK_SLOTS, "/s"),
            ("ADS-B messages", [len(part) for part in by_second], adsb_per_s, "/s"),
            ("ADS-B messages in 10 ms", [int(part.max(initial=0)) for part in by_second], PEAK_MESSAGES, ""),
        ):
            yield ROWS.at_least("2.2.10.2", f"{name} at full load, {classes}", min(counts), limit, unit, note)


def applicable_messages(settings: Settings) -> Iterator[Result]:
    stations = [
        Burst(mso_time_s(MSOS_PER_SLOT * slot), encode_uplink(35 + slot / 4, -100, slot))
        for slot in range(UPLINK_SLOTS)
    ]
    targets = [
        Burst(
            mso_time_s(FIRST_ADSB_MSO + 4 * n),
            encode_adsb(n % 7, AdsbFields(address=f"{n + 1:06x}", lat_deg=35 + n / 100, lon_deg=-100, nic=8)),
        )
        for n in range(MOST_TARGETS)
    ]
    payloads = set(heard(Channel(), stations + targets))
    note = "every reception is reported, whatever its range"
    for clause, name, bursts, limit in (
        ("2.2.10.3 a", "Targets", targets, MOST_TARGETS),
        ("2.2.10.3 b", "Ground stations", stations, MOST_STATIONS),
    ):
        count = sum(burst.payload in payloads for burst in bursts)
        yield ROWS.at_least(clause, f"{name} reported in one second, {ALL_CLASSES}", count, limit, note=note)


def latency(settings: Settings) -> Iterator[Result]:
    seconds = 16 if settings.full else 2
    bursts = _load(max(ADSB_PER_S.values()), seconds)
    ends_s = {burst.payload: end_s(burst) for burst in bursts}
    # A second of silence follows, so that no report is hurried by the end of the input.
    found = [(frame, t) for frame, t in reports(Channel(), bursts, seconds + 1) if frame.payload in ends_s]
    for name, uplink, limit_ms in (("ADS-B", False, 200), ("Uplink", True, 500)):
        delays_ms = [1e3 * (t - ends_s[frame.payload]) for frame, t in found if frame.is_uplink == uplink]
        yield ROWS.at_most(
            "2.2.10.4",
            f"{name} message to report, {ALL_CLASSES}",
            round(max(delays_ms), 1) if delays_ms else None,
            limit_ms,
            "ms",
            f"the longest in {seconds} s at full load, in signal time",
        )
