import threading
import time
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest

from dsp import Block, Event
from navrx.errors import RunFailure
from navrx.feeds.base import Feed, Gap, Step
from navrx.feeds.merge import QUEUED_STEPS, merge_jobs
from navrx.feeds.playback import paced, watching_speed
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.runner import pump
from navrx.stopping import StopRequest


@dataclass(frozen=True)
class Needle(Event):
    type: ClassVar[str] = "ils.needle"


@dataclass(frozen=True)
class Position(Event):
    type: ClassVar[str] = "gnss.position"


class Script(Feed):
    """Plays a list of steps. An exception in it is raised, and a function is called."""

    name = "script"
    live = False
    fraction_done = 0.0

    def __init__(self, items, held=(), live=False):
        self.items, self.held, self.live = items, held, live
        self.read, self.closed = 0, False

    def steps(self):
        for item in self.items:
            self.read += 1
            if isinstance(item, Exception):
                raise item
            if callable(item):
                item()
            else:
                yield item

    def finish(self):
        return self.held

    def close(self):
        self.closed = True


class Tape(Output):
    def __init__(self, on_step=lambda step: None):
        self.steps, self.on_step = [], on_step

    def write(self, step):
        self.steps.append(step)
        self.on_step(step)

    @property
    def events(self):
        return [event for step in self.steps for event in step.events]


def job(feed, system="ils", outputs=()):
    return Job(system, feed, lambda event: True, "check the antenna", list(outputs))


def ticks(period_s, count, kind=Needle):
    return [Step(period_s * n, [kind(period_s * n)]) for n in range(1, count + 1)]


def play(jobs, tape=None, stop=None):
    merged, tape = merge_jobs(jobs), tape or Tape()
    try:
        pump(merged, [*merged.outputs, tape], stop or StopRequest())
    finally:
        merged.feed.close()
    return tape


def test_recordings_come_out_in_signal_order_with_their_labels():
    slow = Script([lambda: time.sleep(0.05), *ticks(0.3, 10)], held=[Needle(3.0)])
    tape = play({"slow": job(slow), "quick": job(Script(ticks(0.07, 100)))})
    times = [step.t for step in tape.steps]
    assert times == sorted(times)
    assert sum(len(step.events) for step in tape.steps if step.label == "slow") == 11
    assert sum(len(step.events) for step in tape.steps if step.label == "quick") == 100
    assert [step.label for step in tape.steps if step.last] == ["slow", "quick"]
    assert slow.closed


def test_feeds_run_at_the_same_time():
    meeting = threading.Barrier(2, timeout=20)
    tape = play({name: job(Script([meeting.wait, *ticks(1, 1)])) for name in "ab"})
    assert tape.events == [Needle(1), Needle(1)]


@pytest.mark.parametrize("error", [RunFailure("unplugged"), ZeroDivisionError("unplugged")])
def test_one_failure_leaves_the_others_running_and_is_raised_at_the_end(error, capsys):
    tape = Tape()
    jobs = {"bad": job(Script([*ticks(1, 2), error], held=[Needle(2.0)])), "good": job(Script(ticks(1, 50)))}
    with pytest.raises(RunFailure, match="1 of 2 receivers failed: bad"):
        play(jobs, tape)
    assert [event.type for event in tape.events].count("ils.needle") == 53
    (failed,) = [event for event in tape.events if event.type == "source.failed"]
    assert "unplugged" in failed.reason
    assert "bad failed" in capsys.readouterr().err


def test_a_silent_radio_does_not_hold_up_another():
    heard = threading.Event()
    silent = Script([lambda: heard.wait(20), *ticks(1, 1)], live=True)
    tape = Tape(lambda step: step.last and heard.set())
    play({"silent": job(silent), "busy": job(Script(ticks(1, 30), live=True))}, tape)
    assert [step.label for step in tape.steps][:31] == ["busy"] * 31


def test_a_stop_ends_every_feed_and_keeps_what_was_decoded():
    stop = StopRequest()
    feeds = {name: Script(ticks(1, 1000), held=[Position(0.0)]) for name in "ab"}
    tape = Tape(lambda step: setattr(stop, "requested", True))
    play({name: job(feed) for name, feed in feeds.items()}, tape, stop)
    assert all(feed.closed and feed.read <= QUEUED_STEPS + 3 for feed in feeds.values())
    assert len(tape.events) == sum(feed.read + 1 for feed in feeds.values())


def test_an_output_hears_other_systems_but_not_their_samples_gaps_or_its_twin():
    own = Tape()
    block = Block(np.zeros(4, np.complex64))
    play(
        {
            "localizer": job(Script([Step(1.0, [Needle(1.0)], block)]), outputs=[own]),
            "glide slope": job(Script([Step(2.0, [Needle(2.0)], block)])),
            "gps": job(Script([Step(3.0, [Gap(2.5, 7), Position(3.0)], block)]), "gnss"),
        }
    )
    assert own.events == [Needle(1.0), Position(3.0)]
    assert [step.t for step in own.steps if step.block is not None] == [1.0]


def test_an_output_gets_another_radio_on_its_own_radios_clock():
    first = threading.Event()
    own = Tape(lambda step: first.set())
    gps = Script([lambda: first.wait(20), Step(500.0, [Position(499.5)]), Step(502.0, [])], live=True)
    done = threading.Event()
    uat = Script([Step(10.0, []), lambda: done.wait(20)], live=True)
    tape = Tape(lambda step: step.last and done.set())
    play({"uat": job(uat, "uat", [own]), "gps": job(gps, "gnss")}, tape)
    assert own.events == [Position(9.5)]
    assert own.steps[-1].t == 12.0


def test_a_receiver_that_found_nothing_gives_its_hint(capsys):
    play({"deaf": job(Script([Step(1.0, [])])), "fine": job(Script(ticks(1, 1)))})
    assert capsys.readouterr().err == "navrx: deaf: check the antenna\n"


class FakeClock:
    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


def test_playback_keeps_to_the_speed_and_moves_the_clock_through_a_silence(monkeypatch):
    monkeypatch.setattr("navrx.feeds.playback.time", clock := FakeClock())
    seen = [(clock.now, step) for step in paced(Script(ticks(30.0, 2)), 10.0)]
    assert [now for now, step in seen if step.events] == pytest.approx([3.0, 6.0])
    assert all(step.t == pytest.approx(10 * now) for now, step in seen)
    assert len(seen) >= 59


def test_playback_does_not_rush_to_make_up_a_long_stall(monkeypatch):
    monkeypatch.setattr("navrx.feeds.playback.time", clock := FakeClock())
    list(paced(Script([lambda: clock.sleep(20), *ticks(0.05, 200)]), 1.0))
    assert clock.now == pytest.approx(29.0, abs=0.1)


def test_text_on_a_pipe_is_not_held_back_since_it_may_be_live():
    feed = Script([])
    assert watching_speed(job(feed)) == 1
    feed.fraction_done = None
    assert watching_speed(job(feed)) == float("inf")
