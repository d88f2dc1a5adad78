"""Writes the captures in this folder again, with the simulators."""

import sys
from pathlib import Path

from navrx.cli import run

FOLDER = Path(__file__).parent
CAPTURES = {
    "gnss": "gnss --seconds 0.2 --format cs8",
    "dme": "dme --seconds 1 --rate 1.2M --format cu8 --ident=",
    "glide-slope": "ils --channel 331.10 --ddm 0.091 --seconds 3 --format cs16",
    "localizer": "ils --channel 111.90 --ddm -0.05 --seconds 8 --format cs8",
    "uat": "uat --seconds 0.6 --format cu8",
}

for name, command in CAPTURES.items():
    if status := run(["simulate", *command.split(), str(FOLDER / name), "--force"]):
        sys.exit(status)
for samples in FOLDER.glob("dme-interrogations.sigmf-*"):
    samples.unlink()  # the CSV holds the same times in a thousandth of the space
