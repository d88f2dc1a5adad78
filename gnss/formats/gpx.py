"""A GPX 1.1 track, written as it grows. A new segment begins wherever the position was lost or under an alert."""

from dsp import Event
from gnss.events import Fix, NavigationLost

OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="navrx" xmlns="http://www.topografix.com/GPX/1/1">\n<trk>\n'
)


class GpxWriter:
    def __init__(self) -> None:
        self._opening = OPENING
        self._in_segment = False

    def write(self, event: Event) -> str:
        if isinstance(event, Fix) and event.status != "alert":
            text = self._opening + "<trkseg>\n" * (not self._in_segment) + _point(event)
            self._opening, self._in_segment = "", True
            return text
        return self._end_segment() if isinstance(event, Fix | NavigationLost) else ""

    def finish(self) -> str:
        return self._opening + self._end_segment() + "</trk>\n</gpx>\n"

    def _end_segment(self) -> str:
        was_open, self._in_segment = self._in_segment, False
        return "</trkseg>\n" * was_open


def _point(fix: Fix) -> str:
    time = fix.utc.replace(tzinfo=None).isoformat(timespec="microseconds")
    return (
        f'<trkpt lat="{fix.lat_deg:.8f}" lon="{fix.lon_deg:.8f}"><ele>{fix.alt_msl_m:.2f}</ele>'
        f"<time>{time}Z</time><geoidheight>{fix.height_m - fix.alt_msl_m:.2f}</geoidheight>"
        f"<type>{fix.status}</type><fix>3d</fix><sat>{len(fix.used)}</sat></trkpt>\n"
    )
