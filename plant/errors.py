class InputError(Exception):
    """A refusal that the user can mend. Pages, the API and commands show its message as it is."""


class Conflict(InputError):
    """Other data stands in the way. After someone else's edit, `version` is the record's new one."""

    def __init__(self, message: str, version: str = "") -> None:
        super().__init__(message)
        self.version = version


class CheckFailed(Exception):
    """A solver's answer did not pass its independent check: a bug, never the user's fault."""
