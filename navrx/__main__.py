"""`python -m navrx`."""

from navrx.cli import main

main()
