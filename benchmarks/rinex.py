"""GPS from RINEX, beside RTKLIB's single-point solution.

Both get the same uncompressed files and use GPS L1 C/A alone, the broadcast ionosphere and a model troposphere.
navrx keeps its 5 degree mask and RTKLIB has 10. navrx also smooths the code, tests every
epoch for faults and writes protection levels and a satellite table; RTKLIB's own fault exclusion is on.
"""

import gzip
import json
from collections.abc import Iterator

import hatanaka
import numpy as np

from benchmarks.harness import Bench, Figure, Usage
from gnss.geodesy import ecef_from_geodetic
from gnss.solution.ranging import Site

STATIONS = {
    "0759, 1 hour": ("07590920.05o", "07590920.05n", (-3976219.5082, 3382372.5671, 3652512.9849)),
    "ESBC, 24 hours": (
        "ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz",
        "ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
        (3582104.766, 532590.178, 5232755.139),
    ),
}
RTKLIB = """pos1-posmode=single
pos1-frequency=l1
pos1-elmask=10
pos1-ionoopt=brdc
pos1-tropopt=saas
pos1-navsys=1
pos1-posopt5=on
"""


def run(bench: Bench) -> Iterator[Figure]:
    with_peer = bench.has("rnx2rtkp")
    peer = "RTKLIB" if with_peer else ""
    (bench.scratch / "peer.conf").write_text(RTKLIB)
    for station, (observations, navigation, truth_m) in STATIONS.items():
        folder = bench.recordings / "gnss"
        (bench.scratch / "day.obs").write_bytes(hatanaka.decompress(folder / observations))
        orbits = (folder / navigation).read_bytes()
        (bench.scratch / "day.nav").write_bytes(
            gzip.decompress(orbits) if navigation.endswith(".gz") else orbits
        )

        usage = bench.navrx("gnss", "day.obs", "--nav", "day.nav", "--json")
        fixes = [e for e in map(json.loads, usage.stdout.read_text().splitlines()) if e["type"] == "gnss.fix"]
        errors_m = _errors_m([(fix["lat_deg"], fix["lon_deg"], fix["height_m"]) for fix in fixes], truth_m)
        ours, theirs = _figures(usage, errors_m), _rtklib(bench, truth_m) if with_peer else {}
        for (name, unit), value in ours.items():
            target = "ratio <= 1.25" if name == "horizontal RMS" else ""
            yield Figure(f"{station}: {name}", value, unit, peer, theirs.get((name, unit)), target)
        worst = max(errors_m[:, 0] / [fix["hpl_m"] for fix in fixes])
        yield Figure(f"{station}: largest error over the HPL", worst, "", target="<= 1")
        doubted = sum(fix["status"] != "valid" or bool(fix["excluded"]) for fix in fixes)
        yield Figure(f"{station}: alerts and exclusions", doubted, "", target="0")


def _rtklib(bench: Bench, truth_m: tuple[float, float, float]) -> dict[tuple[str, str], float]:
    usage = bench.measure(["rnx2rtkp", "-k", "peer.conf", "day.obs", "day.nav"])
    rows = [line.split() for line in usage.stdout.read_text().splitlines() if not line.startswith("%")]
    return _figures(usage, _errors_m([tuple(map(float, row[2:5])) for row in rows], truth_m))


def _errors_m(places: list[tuple[float, ...]], truth_m: tuple[float, float, float]) -> np.ndarray:
    """Horizontal and vertical, for each fix."""
    site = Site(np.array(truth_m))
    east, north, up = site.axes @ (ecef_from_geodetic(*np.transpose(places)) - site.position_m).T
    return np.column_stack([np.hypot(east, north), up])


def _figures(usage: Usage, errors_m: np.ndarray) -> dict[tuple[str, str], float]:
    horizontal_m, vertical_m = np.sqrt(np.mean(errors_m**2, axis=0))
    return {
        ("fixes", ""): len(errors_m),
        ("horizontal RMS", "m"): horizontal_m,
        ("vertical RMS", "m"): vertical_m,
        ("CPU time", "s"): usage.cpu_s,
        ("peak memory", "MB"): usage.peak_mb,
    }
