"""GPS from samples, beside gnss-sdr and PocketSDR.

The sky is gps-sdr-sim's: 12 satellites of equal strength over Tokyo, 2.6 MS/s, with Gaussian noise added and
rounded to 8 bits. It has no troposphere, so navrx and gnss-sdr are told to leave that out; PocketSDR has no such
option, which moves its height more than its horizontal position. Speed and accuracy are for 60 s at 45 dB-Hz, and
valid fixes, which need a second copy of the ephemeris, for 75 s. gnss-sdr runs 12 channels with 1 ms searches and
loops, the same at every level: settings tuned for weak signals take it lower, at several times the CPU. PocketSDR
replays at three times real time. The sensitivity curve is the number of seconds with a fix in the first 55.
"""

import csv
import json
import math
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.harness import Bench, Curve, Figure, Usage
from dsp.facts.levels import white_noise
from gnss.geodesy import ecef_from_geodetic, enu_axes
from gnss.simulate.scenario import DEFAULT_PLACE

RATE_HZ = 2_600_000
PLACE = (35.681298, 139.766247, 10.0)
START = "2022/01/01,20:00:00"
AMPLITUDE = 250  # of each satellite in gps-sdr-sim's 16-bit output, with its gain fixed at 128
POCKET_SPEED = 3  # times real time: it paces itself, and polls while it waits
NOISE_STEPS = 22  # of the 8-bit converter, in each of I and Q
CURVE_DBHZ, CURVE_S = (26, 28, 30, 33, 36, 39, 42), 55

GNSS_SDR = """[GNSS-SDR]
GNSS-SDR.internal_fs_sps={rate}
SignalSource.implementation=File_Signal_Source
SignalSource.filename={path}
SignalSource.item_type=ibyte
SignalSource.sampling_frequency={rate}
SignalConditioner.implementation=Signal_Conditioner
DataTypeAdapter.implementation=Ibyte_To_Complex
InputFilter.implementation=Pass_Through
Resampler.implementation=Pass_Through
Channels_1C.count=12
Channels.in_acquisition=1
Acquisition_1C.implementation=GPS_L1_CA_PCPS_Acquisition
Acquisition_1C.pfa=0.01
Acquisition_1C.doppler_max=5000
Acquisition_1C.doppler_step=250
Acquisition_1C.blocking=true
Tracking_1C.implementation=GPS_L1_CA_DLL_PLL_Tracking
Tracking_1C.pll_bw_hz=30
Tracking_1C.dll_bw_hz=2
TelemetryDecoder_1C.implementation=GPS_L1_CA_Telemetry_Decoder
Observables.implementation=Hybrid_Observables
PVT.implementation=RTKLIB_PVT
PVT.positioning_mode=Single
PVT.iono_model=Broadcast
PVT.trop_model={troposphere}
PVT.elevation_mask=5
PVT.output_rate_ms=1000
PVT.display_rate_ms=1000
PVT.output_enabled=false
PVT.nmea_output_file_enabled=true
PVT.nmea_dump_filename=peer.nmea
"""


@dataclass(frozen=True)
class Run:
    """What a receiver cost, and its fixes: latitude and longitude."""

    usage: Usage
    fixes: list[tuple[float, float]]

    def rms_m(self, place: tuple[float, float, float] = PLACE) -> float | None:
        if not self.fixes:
            return None
        lat_deg, lon_deg = np.array(self.fixes).T
        errors_m = ecef_from_geodetic(lat_deg, lon_deg, np.full(len(lat_deg), place[2])) - ecef_from_geodetic(
            *place
        )
        return math.sqrt(np.mean(np.sum((errors_m @ enu_axes(*place[:2])[:2].T) ** 2, axis=1)))


def run(bench: Bench) -> Iterable[Figure | Curve]:
    peers = {name: way for name, (program, way) in PEERS.items() if bench.has(program)}
    if "gnss-sdr" in peers:
        yield _peer_on_own_simulator(bench)
    if not bench.has("gps-sdr-sim"):
        return
    clean = _clean_sky(bench, 75)
    for avx2 in (False, True):
        _navrx(bench, _noisy(clean, 45, 3), avx2=avx2)

    sky = _noisy(clean, 45, 60)
    ours = _navrx(bench, sky)
    for name, way in peers.items():
        theirs = way(bench, sky)
        target = "ratio <= 0.2" if name == "gnss-sdr" else ""
        yield Figure("CPU time, 60 s at 45 dB-Hz", ours.usage.cpu_s, "s", name, theirs.usage.cpu_s, target)
        if name == "gnss-sdr":
            narrow = _navrx(bench, sky, avx2=True).usage.cpu_s
            yield Figure("CPU time, navrx held to AVX2", narrow, "s", name, theirs.usage.cpu_s, target)
        yield Figure("Peak memory", ours.usage.peak_mb, "MB", name, theirs.usage.peak_mb)
        yield Figure("Horizontal RMS, all fixes", ours.rms_m(), "m", name, theirs.rms_m(), "<= 3")
        yield Figure("Seconds with a fix, of 60", len(ours.fixes), "", name, len(theirs.fixes))
    yield from _own_targets(bench, clean)

    series: dict[str, list[tuple[float, float]]] = {name: [] for name in ("navrx", *peers)}
    for cn0_dbhz in reversed(CURVE_DBHZ):
        sky = _noisy(clean, cn0_dbhz, CURVE_S)
        for name, way in {"navrx": _navrx, **peers}.items():
            if not series[name] or series[name][0][1]:  # one that has gone deaf is not tried lower
                series[name].insert(0, (cn0_dbhz, len(way(bench, sky).fixes)))
    yield Curve("GPS cold start", "C/N0, dB-Hz", "seconds with a fix, of 55", series)


def _own_targets(bench: Bench, clean: Path) -> Iterator[Figure]:
    def first_s(run: Run) -> float | None:
        return next((fix["t"] for fix in _fixes(run.usage)), None)

    sky = _noisy(clean, 45, 75)
    valid = _navrx(bench, sky, "--strict")
    yield Figure("Horizontal RMS of valid fixes at 45 dB-Hz", valid.rms_m(), "m", target="<= 1")
    yield Figure(
        "First fix; the ephemeris ends at 18.1 s", first_s(_navrx(bench, sky)), "s", target="<= 20.1"
    )
    aided = _navrx(bench, sky, "--seconds", 12, "--nav", bench.recordings / "gnss" / "brdc0010.22n")
    yield Figure("First fix with --nav", first_s(aided), "s", target="<= 10")
    swapped = _navrx(bench, _noisy(clean, 45, 60, swapped=True))
    yield Figure("Horizontal RMS with I and Q swapped", swapped.rms_m(), "m", target="<= 3")
    weak = _navrx(bench, _noisy(clean, 33, 75))
    yield Figure("First fix at 33 dB-Hz", first_s(weak), "s", target="<= 66")
    yield Figure("Horizontal RMS at 33 dB-Hz", weak.rms_m(), "m", target="<= 5")


def _peer_on_own_simulator(bench: Bench) -> Figure:
    bench.navrx("simulate", "gnss", "own", "--seconds", 50, "--rate", RATE_HZ, "--format", "cs8")
    path = bench.scratch / "own.sigmf-data"
    theirs = _gnss_sdr(bench, path, troposphere="Saastamoinen")
    ours = _run_of(bench.navrx("gnss", path, "--json"))
    path.unlink()
    name = "Horizontal RMS on navrx's own simulator"
    return Figure(name, ours.rms_m(DEFAULT_PLACE), "m", "gnss-sdr", theirs.rms_m(DEFAULT_PLACE))


def _clean_sky(bench: Bench, seconds: int) -> Path:
    shutil.copy(bench.recordings / "gnss" / "brdc0010.22n", bench.scratch)  # it takes only short paths
    place = ",".join(map(str, PLACE))
    options = (
        f"-e brdc0010.22n -l {place} -t {START} -d {seconds + 0.1} -s {RATE_HZ} -b 16 -p 128 -o clean.cs16"
    )
    subprocess.run(["gps-sdr-sim", *options.split()], cwd=bench.scratch, check=True, capture_output=True)
    return bench.scratch / "clean.cs16"


def _noisy(clean: Path, cn0_dbhz: float, seconds: int, swapped: bool = False) -> Path:
    random, path = np.random.default_rng(1), clean.with_name("sky.cs8")
    gain = np.float32(NOISE_STEPS * math.sqrt(2 * 10 ** (cn0_dbhz / 10) / RATE_HZ) / AMPLITUDE)
    with clean.open("rb") as source, path.open("wb") as sink:
        for _ in range(10 * seconds):
            values = np.frombuffer(source.read(4 * RATE_HZ // 10), np.int16) * gain
            values += white_noise(random, RATE_HZ // 10, NOISE_STEPS * math.sqrt(2)).view(np.float32)
            pairs = np.clip(np.rint(values), -127, 127).astype(np.int8).reshape(-1, 2)
            sink.write((pairs[:, ::-1] if swapped else pairs).tobytes())
    return path


def _navrx(bench: Bench, path: Path, *options: object, avx2: bool = False) -> Run:
    return _run_of(
        bench.navrx("gnss", path, "--rate", RATE_HZ, "--no-troposphere", "--json", *options, avx2=avx2)
    )


def _run_of(usage: Usage) -> Run:
    return Run(usage, [(fix["lat_deg"], fix["lon_deg"]) for fix in _fixes(usage)])


def _fixes(usage: Usage) -> list[dict]:
    events = map(json.loads, usage.stdout.read_text().splitlines())
    return [event for event in events if event["type"] == "gnss.fix"]


def _gnss_sdr(bench: Bench, path: Path, troposphere: str = "OFF") -> Run:
    (bench.scratch / "peer.conf").write_text(
        GNSS_SDR.format(rate=RATE_HZ, path=path, troposphere=troposphere)
    )
    return _nmea_run(bench, ["gnss-sdr", "--config_file=peer.conf", "--log_dir=.", "--keyboard=false"])


def _pocket_sdr(bench: Bench, path: Path) -> Run:
    options = f"-sig L1CA -prn 1-32 -fmt CS8 -f {RATE_HZ / 1e6} -fo 1575.42 -IQ 2 -ti 0 -nmea peer.nmea"
    return _nmea_run(bench, ["pocket_trk", *options.split(), "-tscale", POCKET_SPEED, path])


def _nmea_run(bench: Bench, command: list[object]) -> Run:
    log = bench.scratch / "peer.nmea"
    log.unlink(missing_ok=True)
    usage = bench.measure(command)
    lines = log.read_text().splitlines() if log.exists() else []  # gnss-sdr removes an empty one
    rows = [row for row in csv.reader(lines) if len(row) > 7 and row[0].endswith("GGA")]
    fixes = [(_degrees(*row[2:4]), _degrees(*row[4:6])) for row in rows if row[6] not in ("", "0")]
    return Run(usage, fixes)


def _degrees(text: str, side: str) -> float:
    degrees, minutes = divmod(float(text), 100)
    return (degrees + minutes / 60) * (-1 if side in "SW" else 1)


PEERS = {"gnss-sdr": ("gnss-sdr", _gnss_sdr), "PocketSDR": ("pocket_trk", _pocket_sdr)}
