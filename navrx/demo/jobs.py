"""The aircraft's receivers, each given its samples and what a pilot would tune it to."""

from collections.abc import Collection

import dme
import gnss
import ils
import uat
from ils.events import Facility
from navrx.demo import air
from navrx.demo.approach import CHANNEL, PATH_DEG, Approach
from navrx.demo.comparison import ComparedFeed, Reading
from navrx.feeds.base import Feed, SignalFeed
from navrx.feeds.dme.ranging import two_sources
from navrx.feeds.merge import merge_jobs
from navrx.job import Job
from navrx.sources import Source


def demo_job(approach: Approach, systems: Collection[str]) -> Job:
    feeds = {
        "gps": ("gnss", lambda: _gps(air.gps(approach))),
        "dme": ("dme", lambda: _dme(*air.dme_channels(approach))),
        "glide slope": ("ils", lambda: _ils(air.glide_slope(approach), "glide_slope")),
        "localizer": ("ils", lambda: _ils(air.localizer(approach), "localizer")),
        "markers": ("ils", lambda: _ils(air.markers(approach), "marker")),
        "uat": ("uat", lambda: _uat(air.uat_channel(approach))),
    }
    hint = "no reading yet; the approach needs more --seconds"
    jobs = {
        label: Job(system, ComparedFeed(feed(), approach), _is_reading, hint, simulated=True)
        for label, (system, feed) in feeds.items()
        if system in systems
    }
    merged = merge_jobs(jobs)
    merged.is_result = _is_reading
    return merged


def _is_reading(event: object) -> bool:
    return isinstance(event, Reading)


def _gps(source: Source) -> Feed:
    """A cold start. It is told the date, as a recording's metadata would tell it."""
    return SignalFeed(source, gnss.GpsReceiver(source.rate_hz, 0.0, gnss.GpsSettings(time=source.start_time)))


def _dme(replies: Source, interrogations: Source) -> Feed:
    return two_sources(
        replies, interrogations, dme.DmeSettings(dme.Channel.parse(CHANNEL), interrogations="own")
    )


def _ils(source: Source, facility: Facility) -> Feed:
    kind = ils.MarkerReceiver if facility == "marker" else ils.IlsReceiver
    settings = ils.IlsSettings(facility, path_angle_deg=PATH_DEG if facility == "glide_slope" else None)
    return SignalFeed(source, kind(source.rate_hz, settings))


def _uat(source: Source) -> Feed:
    return SignalFeed(source, uat.UatReceiver(source.rate_hz))
