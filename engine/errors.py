"""The errors that a user can cause, and therefore must be able to read."""


class InputError(ValueError):
    """Input that can't be used. The message names the field, row or column and is fit to show as it is."""


class NotApplicableError(InputError):
    """A valid scenario for which the analysis asked for is not defined."""
