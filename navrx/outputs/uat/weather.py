"""The current weather as files: texts by kind, shapes as GeoJSON, images as PNG with world files."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from dsp import UnusableInput
from navrx.feeds.base import Step
from navrx.outputs.console import warn
from navrx.outputs.jsonl import plain
from navrx.outputs.ticking import TickingOutput
from navrx.outputs.uat.folder import Folder, json_bytes
from uat.weather.geojson import feature_collection
from uat.weather.image import Image
from uat.weather.reports import CurrentReport
from uat.weather.store import WeatherStore

FORMAT = "navrx-weather"
VERSION = 1
INDEX = "index.json"
SHAPES = "shapes.geojson"
REFRESH_S = 2.0
_TEXT_FILES = {  # by kind of report; a file is never named by what comes from the air
    **{
        kind: kind.lower()
        for kind in ("METAR", "SPECI", "TAF", "PIREP", "WINDS", "AIRMET", "SIGMET", "SUA", "CWA")
    },
    **{f"NOTAM-{kind}": "notam" for kind in ("D", "FDC", "TRA", "TMOA")},
    "TAF.AMD": "taf",
    "NOTAM": "notam",
    "NOTAM-TFR": "tfr",
    "WST": "sigmet",
    "FIS-B": "outages",
}
_OWN_NAME = re.compile(
    rf"({'|'.join(_TEXT_FILES.values())}|other)\.txt|{re.escape(SHAPES)}|{re.escape(INDEX)}"
    r"|(nexrad-regional|nexrad-conus|cloud-tops|lightning|(icing|turbulence)-\d+-ft)\.(png|pgw|png\.aux\.xml)"
)
_COORDINATE_SYSTEM = b'<PAMDataset><SRS dataAxisToSRSAxisMapping="2,1">EPSG:4326</SRS></PAMDataset>\n'


class WeatherFiles(TickingOutput):
    """What expires is deleted, and so is what an earlier run left. Files of other names are not touched."""

    def __init__(self, path: Path, force: bool = False) -> None:
        super().__init__(REFRESH_S)
        self._folder = Folder(path)
        self._present = {file.name for file in path.glob("*") if _OWN_NAME.fullmatch(file.name)}
        if self._present and not force and not _is_weather_folder(path):
            raise UnusableInput(f"{path / min(self._present)} is in the way; --force replaces it")
        self._store = WeatherStore()
        self._revision = -1
        self._report_files: dict[str, bytes] = {}
        self._image_files: dict[Image, dict[str, bytes]] = {}
        self._written: dict[str, bytes] = {}
        self._warned = False

    def take(self, step: Step) -> None:
        self._store.update(step.events, step.t)

    def tick(self) -> None:
        with self.lock:
            revision = self._store.revision
            reports = self._store.reports() if revision != self._revision else None
            images, lists = self._store.images(), self._store.completeness()
            contradicted = self._store.clock_contradicted
        if contradicted and not self._warned:
            warn("the input's time disagrees with the broadcast, so weather expires by its age alone")
            self._warned = True
        if reports is not None:
            self._revision, self._report_files = revision, _report_files(reports)
        self._image_files = {image: self._image_files.get(image) or _image_files(image) for image in images}
        index = {
            "format": FORMAT,
            "version": VERSION,
            "texts": sorted(name for name in self._report_files if name != SHAPES),
            "shapes": SHAPES,
            "images": [_description(image) for image in images],
            "report_lists": plain(lists),
        }
        files = {name: content for group in self._image_files.values() for name, content in group.items()}
        self._keep_only({**self._report_files, **files, INDEX: json_bytes(index)})

    def _keep_only(self, files: dict[str, bytes]) -> None:
        for name, content in files.items():
            if self._written.get(name) != content:
                self._folder.put(name, content)
        for name in self._present - files.keys():
            self._folder.put(name, None)
        self._written, self._present = files, set(files)


def _is_weather_folder(path: Path) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        return bool(json.loads((path / INDEX).read_bytes()).get("format") == FORMAT)
    return False


def _report_files(reports: list[CurrentReport]) -> dict[str, bytes]:
    texts: dict[str, list[str]] = {}
    for report in reports:
        if report.text:
            texts.setdefault(f"{_TEXT_FILES.get(report.kind, 'other')}.txt", []).append(report.text)
    files = {name: ("\n\n".join(group) + "\n").encode() for name, group in texts.items()}
    return files | {SHAPES: json_bytes(feature_collection(reports))}


def _image_files(image: Image) -> dict[str, bytes]:
    return {
        f"{image.name}.pgw": image.world_file().encode(),
        f"{image.name}.png.aux.xml": _COORDINATE_SYSTEM,
        f"{image.name}.png": image.png(),
    }


def _description(image: Image) -> dict[str, Any]:
    return {
        "file": f"{image.name}.png",
        "time": str(image.time),
        **{name: getattr(image, name) for name in ("title", "product_id", "altitude_ft")},
        **{name: getattr(image, name) for name in ("north_deg", "south_deg", "west_deg", "east_deg")},
        "legend": [{"label": band.label, "rgba": band.colour} for band in image.legend],
    }
