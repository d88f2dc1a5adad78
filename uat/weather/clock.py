"""The input's own clock, against which weather expires."""

from uat.events import PartialTime, Product
from uat.fisb import catalogue
from uat.fisb.times import nearest
from uat.frame import Frame

OBSERVATION_AGES_S = -15 * 60, 3 * 3600  # within which a station sends a METAR or a radar image
MAX_CREDIT = 20  # a clock that is put right, or goes wrong, is judged anew after this many observations

Carriers = tuple[tuple[int, Frame], ...]  # uplinks, each after its place in the order of arrival


class InputClock:
    """Signal time, and UTC where the input gives it and the broadcast does not contradict it.

    A computer with no battery, or old payloads in a new recording, would otherwise expire all the weather.
    """

    def __init__(self) -> None:
        self.t = 0.0
        self._origin_s: float | None = None
        self._arrivals = 0
        self._metar_credit = 0
        self._radar_credit = 0  # the weaker witness: its times have no date

    @property
    def contradicted(self) -> bool:
        return (self._metar_credit or self._radar_credit) < 0

    def advance(self, t: float) -> None:
        self.t = max(self.t, t)

    def hear(self, product: Product) -> None:
        self.advance(product.t)
        for frame in product.carriers:
            if frame.t == product.t:
                self._origin_s = None if frame.unix_s is None else frame.unix_s - frame.t
        if product.product_id in catalogue.NEXRAD:
            self._radar_credit = self._judged(self._radar_credit, product.time)
        for report in product.reports:
            if report.kind == "METAR":
                self._metar_credit = self._judged(self._metar_credit, report.issued)

    def ranked(self, frames: tuple[Frame, ...]) -> Carriers:
        """`t` alone cannot order the messages of a log without times."""
        self._arrivals += 1
        return tuple((self._arrivals, frame) for frame in frames)

    def resolve(self, time: PartialTime | None) -> float | None:
        """Its nearest occurrence, in Unix seconds."""
        return None if self._origin_s is None or time is None else nearest(time, self._origin_s + self.t)

    def has_passed(self, unix_s: float | None) -> bool:
        """False unless it is known to have."""
        if self._origin_s is None or unix_s is None or self.contradicted:
            return False
        return self._origin_s + self.t > unix_s

    def _judged(self, credit: int, observed: PartialTime | None) -> int:
        if self._origin_s is None or (observed_s := self.resolve(observed)) is None:
            return credit
        agrees = OBSERVATION_AGES_S[0] <= self._origin_s + self.t - observed_s <= OBSERVATION_AGES_S[1]
        return min(credit + 1, MAX_CREDIT) if agrees else max(credit - 1, -MAX_CREDIT)
