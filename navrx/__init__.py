"""The navrx application: sources, outputs, the command line and the conformance tests."""

from navrx.cli import run

__all__ = ["run"]
