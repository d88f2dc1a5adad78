"""How a failure becomes one line and an exit status."""


class RunFailure(RuntimeError):
    """The run began and could not go on (exit status 1). The message is one line."""


class UsageError(ValueError):
    """The command line cannot be used (exit status 2)."""


def explain(error: Exception) -> tuple[int, str]:
    """The exit status and the message for whatever ended a run."""
    from dsp import UnusableInput

    if isinstance(error, UnusableInput | UsageError):
        return 2, str(error)
    if isinstance(error, RunFailure):
        return 1, str(error)
    if isinstance(error, OSError):
        bad_path = FileNotFoundError | IsADirectoryError | NotADirectoryError | PermissionError
        where = f"{error.filename}: " if error.filename else ""
        return 2 if isinstance(error, bad_path) else 1, f"{where}{error.strerror or error}"
    if isinstance(error, MemoryError):
        return 1, "out of memory"
    return 1, f"internal error ({type(error).__name__}: {error}); NAVRX_TRACEBACK=1 shows where"
