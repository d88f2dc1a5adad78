"""The one error that a user's input can cause."""


class UnusableInput(ValueError):
    """An input or a setting cannot be used. The message is one line that says why and what to do."""
