"""The range readout, the ident and the beacon's pulses."""

from rich.text import Text

from dme.events import Beacon, Ident, Interrogator, Limit, Range, RangeDifference, Tacan
from navrx.feeds.base import Step
from navrx.outputs.panels.parts import (
    CAUTION,
    GOOD,
    QUIET,
    Instrument,
    Moment,
    Phrase,
    alarm,
    fitted,
    flow,
    shown,
    table,
    text,
)

AIRCRAFT_LIFE_S = 3.0  # each is reported once a second
OVERHEARD = (
    ("aircraft", ">8"),
    ("path diff NM", ">12"),
    ("range diff NM", ">13"),
    ("kt", ">5"),
    ("replies/s", ">9"),
)
INTERROGATORS = (("aircraft", ">8"), ("limits", "<11"), ("pairs/s", ">7"), ("SNR dB", ">6"))


class Display(Instrument):
    def __init__(self) -> None:
        super().__init__()
        self._overheard: dict[int, RangeDifference] = {}
        self._interrogators: dict[int | None, Interrogator] = {}

    def write(self, step: Step) -> None:
        super().write(step)
        for event in step.events:
            if isinstance(event, RangeDifference):
                self._overheard[event.aircraft] = event
            elif isinstance(event, Interrogator):
                self._interrogators[event.aircraft] = event
        oldest_s = step.t - AIRCRAFT_LIFE_S
        self._overheard = {key: x for key, x in self._overheard.items() if x.t >= oldest_s}
        self._interrogators = {key: x for key, x in self._interrogators.items() if x.t >= oldest_s}

    def lines(self, now: Moment) -> list[Text]:
        lines = []
        beacon = self.latest(Beacon)
        if reading := self.latest(Range):
            lines += _range(reading, now)
        if beacon:
            lines += self._beacon(beacon, now)
        if tacan := self.latest(Tacan):
            lines += _tacan(tacan, now)
        if beacon and beacon.no_range and not self._overheard:
            lines.append(text(f"no range: {beacon.no_range}", QUIET))
        return lines + now.aged(self._others(now, now.height - len(lines)), not now.running)

    def _beacon(self, beacon: Beacon, now: Moment) -> list[Text]:
        stale = beacon.type in now.stale
        ident = self.latest(Ident)
        name = text("no ident", QUIET)
        if ident and (ident.type not in now.stale or now.status == "ended"):
            name = text(f"ident {ident.text}{'?' * ident.conflict}", CAUTION if ident.conflict else "bold")
        lines = flow(
            now.width,
            now.badge(stale),
            alarm("CONFLICT: two beacons") if beacon.conflict else None,
            f"{beacon.channel}{' TACAN' * beacon.tacan}",
            name,
            f"{beacon.pairs_per_s:4.0f} pairs/s",
            shown("SNR {:.0f} dB", beacon.snr_db),
            *_outside(beacon.limits),
        )
        pulses = flow(
            now.width,
            shown("spacing {:.2f} us", beacon.spacing_us),
            shown("width {:.2f} us", beacon.width_us),
            shown("rise {:.2f} us", beacon.rise_us),
            shown("decay {:.2f} us", beacon.decay_us),
        )
        return now.aged(lines + pulses, stale)

    def _others(self, now: Moment, height: int) -> list[Text]:
        """The interrogators get a table only if there is no beacon to show; their faults always get a line."""
        limits = tuple(limit for event in self._interrogators.values() for limit in event.limits)
        faults = flow(now.width, *_outside(limits, "interrogator "))
        if self._overheard:
            rows = table(OVERHEARD, map(_overheard_row, self._overheard.values()), now.width)
        elif self._interrogators and not self.latest(Beacon):
            rows = table(INTERROGATORS, map(_interrogator_row, self._interrogators.values()), now.width)
        else:
            return faults
        return faults + fitted(rows, len(rows) - 1, height - len(faults))


def _range(reading: Range, now: Moment) -> list[Text]:
    stale = reading.type in now.stale
    warning = alarm(reading.warning) if reading.warning else None
    if reading.flag or reading.range_nm is None:
        return now.aged(
            flow(now.width, now.badge(stale), alarm("FLAG"), "---.-- NM", reading.state, warning), stale
        )
    colour = GOOD if reading.state == "track" and not reading.warning else CAUTION
    lines = flow(
        now.width,
        now.badge(stale),
        text(reading.state.upper() + f" {reading.mode}" * (reading.mode != "N"), colour),
        warning,
        text(f"{reading.range_nm:6.{2 if reading.mode == 'N' else 3}f} NM", colour),
        shown("{:+z4.0f} kt", reading.rate_kt),
        shown("{:.1f} min to go", reading.time_to_station_s and reading.time_to_station_s / 60),
        shown("{:.0%} answered", reading.reply_efficiency),
    )
    return now.aged(lines, stale)


def _tacan(reading: Tacan, now: Moment) -> list[Text]:
    stale = reading.type in now.stale
    if reading.flag or reading.bearing_deg is None:
        return now.aged(flow(now.width, now.badge(stale), alarm("FLAG"), "no bearing"), stale)
    bearing = text(f"bearing {reading.bearing_deg:05.1f}", GOOD)
    return now.aged(flow(now.width, now.badge(stale), bearing, f"radial {reading.radial_deg:05.1f}"), stale)


def _outside(limits: tuple[Limit, ...], whose: str = "") -> list[Text]:
    names = dict.fromkeys(limit.name for limit in limits if limit.within is False)
    return [text(f"{whose}{name} OUTSIDE LIMITS", CAUTION) for name in names]


def _overheard_row(event: RangeDifference) -> list[Phrase]:
    distances = f"{event.path_difference_nm:.3f}", shown("{:+.3f}", event.range_difference_nm)
    return [str(event.aircraft), *distances, f"{event.rate_kt:+z.0f}", f"{event.replies_per_s:.0f}"]


def _interrogator_row(event: Interrogator) -> list[Phrase]:
    judged = {limit.within for limit in event.limits}
    verdict = text("OUTSIDE", CAUTION) if False in judged else "part judged" if None in judged else "within"
    name = "all" if event.aircraft is None else str(event.aircraft)
    return [name, verdict, f"{event.pairs_per_s:.0f}", shown("{:.0f}", event.snr_db)]
