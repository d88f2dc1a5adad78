"""Where the receiver is: at the GPS receiver's fix while that can be trusted, or where the user said."""

from dataclasses import dataclass
from typing import Any, ClassVar

from dsp import Event
from navrx.feeds.base import Step
from uat.adsb.ownship import Ownship

FIX_LIFE_S = 3.0  # fixes come each second


@dataclass(frozen=True)
class GivenPosition(Event):
    """The user's --position, sent down the stream so that every consumer learns it."""

    type: ClassVar[str] = "uat.position"
    json: ClassVar[bool] = False
    ownship: Ownship


class OwnshipTracker:
    """Once there has been a fix, the given position is never used again: the aircraft may have left it."""

    def __init__(self) -> None:
        self._given: Ownship | None = None
        self._fix: Ownship | None = None
        self._fix_t = self._t = 0.0
        self.fix_origin_unix_s: float | None = None  # GPS's UTC for t = 0

    @property
    def position(self) -> Ownship | None:
        return self._given or (self._fix if self._t - self._fix_t <= FIX_LIFE_S else None)

    def update(self, step: Step) -> None:
        self._t = max(self._t, step.t)
        for event in step.events:
            if isinstance(event, GivenPosition) and self.fix_origin_unix_s is None:
                self._given = event.ownship
            elif event.type == "gnss.fix":
                self._take_fix(event)
            elif event.type == "gnss.navigation_lost":
                self._fix = None

    def drop_fix(self) -> None:
        """For when the input has stalled, so that its clock cannot show that the fix is stale."""
        self._fix = None

    def _take_fix(self, fix: Any) -> None:
        if fix.status == "alert":
            self._fix = None
            return
        self._given, self._fix_t = None, fix.t
        self._fix = Ownship(
            fix.lat_deg, fix.lon_deg, fix.height_m, fix.vel_enu_mps, fix.hfom_m, fix.vfom_m, fix.hpl_m
        )
        self.fix_origin_unix_s = fix.utc.timestamp() - fix.t
