class InputError(ValueError):
    """Bad input. `file` and `line` say where, if it came from a file. "No plan" is a result, not an error."""

    def __init__(self, message: str, file: str = "", line: int = 0) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class GridWarning(UserWarning):
    """A reader ignored or assumed something that could change a result."""
