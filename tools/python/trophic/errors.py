"""What the package raises."""


class InputError(ValueError):
    """A fault in an input or in a picture's options. The message names the place and cause."""


class RunError(RuntimeError):
    """The program could not be found, failed, or was stopped before its end."""
