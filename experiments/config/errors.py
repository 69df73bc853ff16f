"""The one kind of error that the workflow shows without a traceback."""


class UserError(Exception):
    """Something that the user can put right; the message says what and where."""
