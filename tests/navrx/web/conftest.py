"""A headless Chromium, and pages for it to look at."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from navrx.feeds.base import Step
from navrx.job import Job
from navrx.web.page import Page

CHROMIUM_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)
PATIENCE_S = 120  # the first run compiles its kernels


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


class Site:
    url: str
    until = staticmethod(until)

    def get(self, path, method="GET", **headers):
        connection = HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE_S)
        try:
            connection.request(method, path, headers=headers)
            reply = connection.getresponse()
            return SimpleNamespace(status=reply.status, headers=reply.headers, body=reply.read())
        finally:
            connection.close()

    def live(self, name):
        return json.loads(self.get(f"/live/{name}.json").body)


class Stage(Site):
    """A page with no receivers behind it: the test supplies the steps, or events to be repeated."""

    def __init__(self, systems, sources=None, host="127.0.0.1", simulated=False):
        def job(label, system, **more):
            feed = SimpleNamespace(
                name=label, source=(sources or {}).get(label), second_source=None, live=True
            )
            return Job(system, feed, lambda event: True, "check the antenna", **more)

        parts = {label: job(label, system) for label, system in systems.items()}
        self.page = Page(job("all", "station", parts=parts, simulated=simulated), host, 0)
        self.url = self.page.url
        self.repeated = {}
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._repeat)
        self._thread.start()

    def write(self, label, t, *events, block=None, last=False):
        self.page.write(Step(t, events, block, label, last))

    def close(self):
        if not self._closed.is_set():
            self._closed.set()
            self._thread.join()
            self.page.close()

    def _repeat(self):
        t = 0.0
        while not self._closed.wait(0.1):
            t += 0.1
            for label, events in dict(self.repeated).items():
                self.write(label, t, *(replace(event, t=t) for event in events))


class Command(Site):
    """The real command with --web, as a process. `feed` gives bytes for its standard input until it stops."""

    def __init__(self, arguments, folder, feed=None):
        self._stderr = folder / "stderr"
        self.stdout = folder / "stdout"
        with self._stderr.open("w") as stderr, self.stdout.open("w") as stdout:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "navrx", *map(str, arguments), "--web", "0"],
                stdin=subprocess.PIPE,
                stdout=stdout,
                stderr=stderr,
                bufsize=0,
            )
        threading.Thread(target=self._pour, args=[feed or ()], daemon=True).start()

    @property
    def stderr(self):
        return self._stderr.read_text()

    @property
    def url(self):
        until(lambda: "http://" in self.stderr or self.process.poll() is not None)
        assert "http://" in self.stderr, self.stderr
        return re.search(r"http://\S+", self.stderr)[0]

    def wait_for_end(self):
        until(lambda: "until Ctrl-C" in self.stderr or self.process.poll() is not None)

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE_S)

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()

    def _pour(self, feed):
        with suppress(OSError, ValueError):
            for data in feed:
                self.process.stdin.write(data)


def _factory(kind):
    made = []
    yield lambda *arguments, **options: made.append(kind(*arguments, **options)) or made[-1]
    for each in made:
        each.close()


@pytest.fixture
def stage():
    yield from _factory(Stage)


@pytest.fixture
def serve(tmp_path):
    yield from _factory(lambda *arguments, feed=None: Command(arguments, tmp_path, feed))


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, url, width=1440, height=900):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.driver.get(url)
        self.until(lambda: self.count(".source"))

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].map(x => x.textContent)", selector
        )

    def text(self, selector):
        return " ".join(self.texts(selector))

    def count(self, selector):
        return len(self.texts(selector))

    def style(self, selector, name):
        return self.run(
            "return getComputedStyle(document.querySelector(arguments[0]))[arguments[1]]", selector, name
        )

    def visible(self, selector):
        return bool(self.count(selector)) and self.style(selector, "display") != "none"

    def offset(self, selector, frame):
        """Where the middle of an element is drawn, in widths of `frame` right of and below its middle."""
        script = "return [...arguments].map(x => document.querySelector(x).getBoundingClientRect())"
        inner, outer = self.run(script, selector, frame)
        return tuple(
            (inner[edge] + inner[size] / 2 - outer[edge] - outer[size] / 2) / outer["width"]
            for edge, size in (("x", "width"), ("y", "height"))
        )

    def until(self, condition):
        return until(condition)

    def errors(self):
        """Script errors and breaches of the page's policy. Requests fail whenever a run has ended."""
        log = self.driver.get_log("browser")
        return [x["message"] for x in log if x["level"] == "SEVERE" and x["source"] != "network"]


def start_chromium(profile):
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in (*CHROMIUM_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("chromium and chromedriver are not on PATH")
    driver = start_chromium(tmp_path_factory.mktemp("chromium"))
    yield driver
    driver.quit()


@pytest.fixture
def browser(chromium):
    yield (browser := Browser(chromium))
    errors = browser.errors()
    chromium.get("about:blank")
    assert not errors
