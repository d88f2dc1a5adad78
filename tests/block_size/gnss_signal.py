"""The spread-spectrum stages work on the receiver's own frames, so the receiver is their case too."""

from gnss.receiver import GpsReceiver
from gnss.settings import GpsSettings
from gnss.simulate import GpsSimulator, Pulses, Radio, Scenario, Tone


def receiver(radio, seconds, interference=()):
    simulator = GpsSimulator(Scenario(interference=interference), radio)
    settings = GpsSettings(simulator.navigation, simulator.scenario.start, near=(47.0, 8.0, 0.0))
    return lambda: GpsReceiver(radio.rate_hz, radio.offset_hz, settings), simulator.samples(seconds)


CASES = {
    "GPS tracking": lambda: receiver(Radio(), 2.05),
    "GPS snapshot through the blanker, selector and excisor": lambda: receiver(
        Radio(6e6, 1e6), 0.23, [Tone(60, 5e4), Pulses(110)]
    ),
}
