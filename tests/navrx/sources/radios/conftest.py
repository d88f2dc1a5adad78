"""The real pyrtlsdr, SoapySDR modules and rtl_tcp, run over the stand-in libraries in standins/."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import numpy as np
import pytest

from navrx.sources import SourceOptions, open_source

STANDINS = Path(__file__).parent / "standins"
PATIENCE_S = 120


@pytest.fixture(scope="session")
def libraries(tmp_path_factory):
    """A folder with the stand-ins built, and with the only SoapySDR modules that may load."""
    modules = [
        next(Path("/usr/lib").glob(f"*/SoapySDR/modules*/lib{name}Support.so"), None)
        for name in ("rtlsdr", "HackRF")
    ]
    if not all(
        [*modules, *map(shutil.which, ("gcc", "g++", "rtl_tcp")), Path("/usr/include/SoapySDR").is_dir()]
    ):
        pytest.skip("needs the compilers and the SoapySDR and rtl-sdr packages that .ci/run installs")
    if not Path(f"/usr/lib/python3/dist-packages/_SoapySDR{EXTENSION_SUFFIXES[0]}").exists():
        pytest.skip("needs SoapySDR bindings built for this Python: use the system's minor version")
    folder = tmp_path_factory.mktemp("libraries")
    (folder / "modules").mkdir()
    for compiler, source, target, library in (
        ("gcc", "rtlsdr.c", "librtlsdr.so.0", "m"),
        ("gcc", "hackrf.c", "libhackrf.so.0", "m"),
        ("g++", "twin.cpp", "modules/libtwin.so", "SoapySDR"),
    ):
        flags = ["-O2", "-shared", "-fPIC", "-pthread", f"-l{library}"]
        subprocess.run([compiler, STANDINS / source, "-o", folder / target, *flags], check=True)
    (folder / "librtlsdr.so").symlink_to("librtlsdr.so.0")
    for module in modules:
        (folder / "modules" / module.name).symlink_to(module)
    (folder / "python").mkdir()
    (folder / "python" / "pyrtlsdrlib.py").write_text("raise ImportError('its library would come first')")
    return folder


class Bench:
    """The folder that standins/air.h describes, and the processes that use it."""

    def __init__(self, libraries, folder):
        self.folder = folder
        self.env = {
            "STANDIN": str(folder),
            "LD_LIBRARY_PATH": str(libraries),
            "PYTHONPATH": str(libraries / "python"),
            "SOAPY_SDR_ROOT": str(folder),
            "SOAPY_SDR_PLUGIN_PATH": str(libraries / "modules"),
        }
        self._processes = []
        (folder / "log").touch()

    def set(self, name, value=1):
        (self.folder / "draft").write_text(str(value))
        (self.folder / "draft").replace(self.folder / name)

    def put_on_air(self, samples, rate_hz, center_hz, channel=0):
        data = np.array([rate_hz, center_hz]).tobytes() + samples.astype(np.complex64).tobytes()
        (self.folder / f"air{channel}").write_bytes(data)

    def play(self, recording, channel=0):
        source = open_source(recording, SourceOptions(), None)
        samples = np.concatenate([block.samples for block in source.blocks()])
        source.close()
        self.put_on_air(samples, source.rate_hz, source.center_hz, channel)

    def settings(self, name):
        """Every value that the radio was given for one setting."""
        lines = [line.split() for line in (self.folder / "log").read_text().splitlines()]
        return [float(line[1]) for line in lines if line[0] == name]

    def source(self, kind):
        """The SOURCE for a kind of radio, with a server started if it needs one."""
        if kind != "rtl_tcp":
            return kind
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self._spawn(["rtl_tcp", "-a", "127.0.0.1", "-p", port], subprocess.DEVNULL, subprocess.DEVNULL)
        listening = f"0100007F:{port:04X} 00000000:0000 0A"  # a trial connection would take the one seat
        self.wait_until(lambda: listening in Path("/proc/net/tcp").read_text())
        return f"rtl_tcp://127.0.0.1:{port}"

    def start(self, *arguments):
        """navrx as a process of its own, with its output in pipes."""
        return self._spawn([sys.executable, "-m", "navrx", *arguments], subprocess.PIPE, subprocess.PIPE)

    def start_recording(self, kind, *options):
        """`navrx record` at 100 MHz, once it has written something."""
        process = self.start("record", self.source(kind), self.folder / "out", "--center", "100M", *options)
        self.wait_until(lambda: self.recorded_bytes() or process.poll() is not None)
        return process

    def recorded_bytes(self):
        data = self.folder / "out.sigmf-data"
        return data.stat().st_size if data.exists() else 0

    def captures(self):
        return json.loads((self.folder / "out.sigmf-meta").read_text())["captures"]

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    def clear_away(self):
        for process in self._processes:
            with process:
                process.kill()

    def _spawn(self, command, stdout, stderr):
        env = {**os.environ, **self.env}
        self._processes.append(
            subprocess.Popen(list(map(str, command)), stdout=stdout, stderr=stderr, env=env, text=True)
        )
        return self._processes[-1]


@pytest.fixture
def bench(libraries, tmp_path):
    bench = Bench(libraries, tmp_path)
    yield bench
    bench.clear_away()


@pytest.fixture
def run(bench, navrx_process):
    """Runs navrx to its end over the stand-ins."""
    return lambda *arguments: navrx_process(*arguments, env=bench.env)
