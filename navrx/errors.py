"""Failures that are not the input's fault."""


class RunFailure(RuntimeError):
    """The run began and could not go on (exit status 1). The message is one line."""
