"""The one kind of error whose message is written for the user."""


class ExplorerError(ValueError):
    """A problem that the user can act on. Pages show its message as it is, as plain text."""
