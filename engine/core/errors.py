"""The errors that a user can cause, and therefore must be able to read."""

import math
from numbers import Integral
from typing import Any, get_args


class InputError(ValueError):
    """Input that can't be used. The message names the field, row or column and is fit to show as it is."""


class NotApplicableError(InputError):
    """A valid scenario for which the analysis asked for is not defined."""


def check_choice(name: str, value: object, choices: Any) -> None:
    """Refuse a value that is not among `choices`, which is a `Literal` type or a collection."""
    allowed = list(get_args(choices) or choices)
    if not any(isinstance(value, type(choice)) and value == choice for choice in allowed):
        raise InputError(f"{name} must be one of {', '.join(map(str, allowed))}, not {repr(value)[:60]}.")


def check_whole(name: str, value: object, lowest: int, highest: float = math.inf) -> None:
    """Refuse anything but a whole number from `lowest` to `highest`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        span = f"from {lowest:,} to {highest:,}" if highest < math.inf else f"of at least {lowest:,}"
        raise InputError(f"{name} must be a whole number {span}, not {repr(value)[:60]}.")
