import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import welch

from dsp import UnusableInput
from uat.decoder import MessageDecoder
from uat.encode import encode_uplink
from uat.events import AdsbFields
from uat.frame import Frame
from uat.simulate import Aircraft, Burst, Channel, GroundStation, level_for, on_air
from uat.simulate.trials import end_s, full_load, train

COUNT_DEG = 360 / 2**24
STATE = AdsbFields(address="a1b2c3", lat_deg=0x123456 * COUNT_DEG, lon_deg=0x200789 * COUNT_DEG, nic=8)
TABLE_2_96 = {
    "A1S": "1020010220100201",
    "A2": "1444414444144441",
    "A3": "1454414554144541",
}


def first(sender, count):
    return list(itertools.islice(sender.bursts(), count))


def decoded(bursts):
    return MessageDecoder().process(Frame(burst.t, burst.payload) for burst in bursts)


@pytest.mark.parametrize(
    ("equipage", "selected_ft", "types"),
    [*((name, None, types) for name, types in TABLE_2_96.items()), ("A1H", 5000, "3606636006366063")],
)
def test_payload_types_follow_table_2_96(equipage, selected_ft, types):
    aircraft = Aircraft(lambda t: replace(STATE, selected_altitude_ft=selected_ft), equipage)
    assert "".join(str(burst.payload[0] >> 3) for burst in first(aircraft, 32)) == 2 * types


def test_start_times_follow_the_mso_formula():
    # N(0) = 0x456 = 1110 and N(1) = 0x789 = 1929, so R = 1110, 1439, 1749, 1278.
    bursts = first(Aircraft(lambda t: STATE), 4)
    expected = [second + 0.006 + 0.00025 * (752 + r) for second, r in enumerate((1110, 1439, 1749, 1278))]
    assert [burst.t for burst in bursts] == pytest.approx(expected, abs=1e-9)
    assert decoded(bursts)[0].transmit_mso == (752 + 1110) % 64


def test_an_aircraft_follows_its_trajectory_and_alternates_call_sign_and_squawk():
    aircraft = Aircraft(
        lambda t: replace(STATE, lat_deg=40 + t / 100, callsign="N1", squawk="1200"),
        level_dbm=lambda t: -70 - t,
    )
    bursts = first(aircraft, 11)
    messages = decoded(bursts)
    assert [message.lat_deg for message in messages] == pytest.approx(40 + np.arange(11) / 100, abs=3e-5)
    assert [m.callsign or m.squawk for m in messages if m.payload_type == 1] == ["N1", "1200", "N1"]
    assert all(burst.level_dbm == -70 - burst.t for burst in bursts)


def test_an_unknown_class_is_refused():
    with pytest.raises(UnusableInput, match="A1S"):
        Aircraft(lambda t: STATE, "A9")


def test_a_stations_slots_move_on_each_second_and_its_header_names_them():
    station = GroundStation([encode_uplink(40, -100)] * 4, channels=(5, 31))
    bursts = list(station.bursts())
    assert [uplink.slot for uplink in decoded(bursts)] == [5, 31, 0, 6]
    assert [burst.t for burst in bursts] == pytest.approx([0.0335, 0.1765, 1.006, 1.039])
    times = [burst.t for burst in itertools.islice(on_air(station, Aircraft(lambda t: STATE)), 7)]
    assert times == sorted(times) and set(times) > {burst.t for burst in bursts}


def test_full_load_is_32_uplinks_and_700_messages_a_second_that_never_overlap():
    bursts = list(itertools.takewhile(lambda burst: burst.t < 9, full_load(-80)))
    sizes = np.array([len(burst.payload) for burst in bursts])
    assert (sizes == 432).sum() == 9 * 32 and (sizes < 432).sum() == 9 * 700
    assert (sizes == 18).sum() / 6300 == pytest.approx(0.2, abs=0.02)
    assert all(end_s(one) < other.t for one, other in itertools.pairwise(bursts))
    for peak_s in (0.2, 1.3, 7.9, 8.2):
        assert sum(-1e-9 < burst.t - peak_s < 0.00999 for burst in bursts) == 20


def test_a_level_has_the_stated_energy_a_bit_over_the_noise():
    assert level_for(14.8) == pytest.approx(-93, abs=0.05)
    (burst,) = train("uplink", 1, level_for(10))
    samples = Channel(4e6).samples([burst], 0.05)
    noise = np.mean(abs(samples[20_000:]) ** 2)
    signal = np.mean(abs(samples[1000:17_000]) ** 2) - noise
    assert 10 * np.log10(signal * 0.96e-6 / (noise / 4e6)) == pytest.approx(10, abs=0.1)


def test_the_spectrum_stays_under_the_transmit_mask():
    samples = Channel(10e6).samples(train("uplink", 4, -10), 0.018)
    frequencies_hz, density = welch(samples, 10e6, nperseg=150, return_onesided=False, detrend=False)
    mask_db = np.interp(abs(frequencies_hz), [0.5e6, 1e6, 2.25e6, 3.25e6], [0, -18, -50, -60])
    assert (10 * np.log10(density / density.max()) <= mask_db).all()


def test_bursts_out_of_order_are_refused():
    with pytest.raises(ValueError, match="order of time"):
        Channel().samples([Burst(0.002, bytes(18)), Burst(0.001, bytes(18))], 0.01)
