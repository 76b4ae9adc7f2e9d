"""What all parts of a scenario share: immutability, strict types and readable errors."""

import difflib
import re
from collections.abc import Mapping
from inspect import Parameter, Signature
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from engine.core.errors import InputError
from engine.core.limits import MAX_TEXT_LENGTH


def _whole(value: Any) -> Any:
    return (
        int(value)
        if not isinstance(value, bool | str) and hasattr(value, "is_integer") and value.is_integer()
        else value
    )


Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(strict=True, max_length=MAX_TEXT_LENGTH)]


_MOST_LISTED = 8
_LONGEST_SHOWN = 600


class _PlainHelp(type(BaseModel)):  # type: ignore[misc]
    """Keeps pydantic's own methods and constraints out of `help()`."""

    def __dir__(cls) -> list[str]:
        ours = (name for base in cls.__mro__ if isinstance(base, _PlainHelp) for name in vars(base))
        return [name for name in dict.fromkeys(ours) if not name.startswith("_") and not hasattr(BaseModel, name)]

    @property
    def __signature__(cls: Any) -> Signature:
        fields = cls.model_fields.items()
        return Signature([Parameter(name, Parameter.KEYWORD_ONLY, default=_default(field)) for name, field in fields])

    @__signature__.setter
    def __signature__(cls, _: Any) -> None:
        """pydantic sets its own."""


class Schema(BaseModel):
    """A part of a scenario. It is checked once, when made, and never changes."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Validate `data`; an `InputError` names the first key at fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(_explain(error, cls)) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.from_dict({name: getattr(self, name) for name in type(self).model_fields} | changes)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """pydantic's own copy would skip the checks, and keep what was worked out from the old values."""
        original = super().model_copy(deep=True) if deep else self
        return original.replace(**(update or {}))

    def copy(self, **options: Any) -> Self:
        """pydantic's older name for `model_copy`."""
        return self.model_copy(**options)

    def value_at(self, path: str) -> Any:
        """The value at a dotted path such as `cycle.alpha` or `tranches.0.attach`."""
        value: Any = self
        for step in _steps(path):
            if isinstance(value, Schema) and step not in type(value).model_fields:
                raise InputError(f"{path[:200]} is not a known key.{_nearest_key(step, type(value))}")
            value = getattr(value, step) if isinstance(value, Schema) else value[_position(value, step, path)]
        return value

    def with_values(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with the values at some dotted paths changed together."""
        data: Any = self
        for path, value in changes.items():
            data = _assign(data, _steps(path), value, path)
        return self.from_dict(data)

    def __repr__(self) -> str:
        """Only what differs from the defaults, with long lists counted."""
        changed = (name for name, field in type(self).model_fields.items() if getattr(self, name) != _default(field))
        return f"{type(self).__name__}({', '.join(f'{name}={_brief(getattr(self, name))}' for name in changed)})"

    __str__ = __repr__


# Named in the class statement, a metaclass would hide each part's arguments from mypy.
Schema.__class__ = _PlainHelp  # type: ignore[method-assign]


def _default(field: FieldInfo) -> Any:
    return Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)


def _brief(value: Any) -> str:
    if not isinstance(value, tuple):
        return repr(value)
    if len(value) <= _MOST_LISTED and len(text := repr(value)) <= _LONGEST_SHOWN:
        return text
    return f"<tuple of {len(value):,}>"


def _steps(path: str) -> list[str]:
    if not isinstance(path, str) or not all(path.split(".")):
        raise InputError(f"A path is keys joined by dots, such as cycle.alpha, not {repr(path)[:200]}.")
    return path.split(".")


def _position(holder: Any, step: str, path: str) -> int:
    """As in Python, a negative one counts from the end."""
    if not isinstance(holder, tuple | list):
        raise InputError(f"{path[:200]} leads nowhere: what comes before “{step[:60]}” has no parts.")
    if not re.fullmatch(r"-?[0-9]{1,9}", step) or not -len(holder) <= int(step) < len(holder):
        entries = f"entries 0 to {len(holder) - 1:,}" if holder else "no entries"
        raise InputError(f"{path[:200]} leads nowhere: the list has {entries}, and so no “{step[:60]}”.")
    return int(step)


def _assign(holder: Any, steps: list[str], value: Any, path: str) -> Any:
    if not steps:
        return value
    if isinstance(holder, Schema):
        holder = {name: getattr(holder, name) for name in type(holder).model_fields}
    if holder is None or isinstance(holder, dict):
        holder = holder or {}
        return holder | {steps[0]: _assign(holder.get(steps[0]), steps[1:], value, path)}
    position = _position(holder, steps[0], path)
    items = list(holder)
    items[position] = _assign(items[position], steps[1:], value, path)
    return items


_REQUIREMENTS = {
    "greater_than": "must be above {gt:,.10g}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "less_than": "must be below {lt:,.10g}",
    "less_than_equal": "must be at most {le:,.10g}",
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "string_too_long": "must be at most {max_length} characters long",
    "literal_error": "must be {expected}",
    "tuple_type": "must be a list",
    "model_type": "must be an object with keys",
    "dict_type": "must be an object with keys",
}


def _explain(error: ValidationError, root: type[Schema]) -> str:
    faults = error.errors(include_url=False)
    # A misspelt key also shows up as a missing one; the misspelling is the cause.
    fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in fault["loc"]).lstrip(".")[:200]
    context = fault.get("ctx", {})
    match fault["type"]:
        case "extra_forbidden":
            return f"{place} is not a known key.{_suggestion(fault, root)}"
        case "missing":
            return f"{place} is missing."
        case "value_error":
            return f"{place}: {context['error']}" if place else str(context["error"])
        case "too_long":
            return f"{place} can have at most {context['max_length']:,} entries."
        case "too_short":
            return f"{place} has too few entries; it needs at least {context['min_length']}."
        case kind if kind in _REQUIREMENTS:
            requirement = _REQUIREMENTS[kind].format(**context)
            hint = " Rates are fractions: 3.25% is 0.0325." if context.get("le") == 1 else ""
            return f"{place or 'The scenario'} {requirement}, not {repr(fault['input'])[:60]}.{hint}"
    return f"{place}: {fault['msg']}."


def _suggestion(fault: ErrorDetails, root: type[Schema]) -> str:
    owner: type[Schema] | None = root
    for step in fault["loc"][:-1]:
        if owner and step in owner.model_fields:
            owner = _part_within(owner.model_fields[str(step)].annotation)
    return _nearest_key(str(fault["loc"][-1]), owner) if owner else ""


def _nearest_key(key: str, owner: type[Schema]) -> str:
    close = difflib.get_close_matches(key.lower(), owner.model_fields, n=1)
    return f" Did you mean {close[0]}?" if close else f" The keys here are {', '.join(owner.model_fields)}."


def _part_within(annotation: Any) -> type[Schema] | None:
    if isinstance(annotation, type) and issubclass(annotation, Schema):
        return annotation
    return next(filter(None, map(_part_within, get_args(annotation))), None)
