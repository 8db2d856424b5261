class InputError(Exception):
    """A refusal that the user can mend. Pages, the API and commands show its message as it is."""


class CheckFailed(Exception):
    """A solver's answer did not pass its independent check: a bug, never the user's fault."""
