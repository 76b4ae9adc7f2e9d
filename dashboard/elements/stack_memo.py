"""Options that hold only for as long as the classes stay where they are."""

import hashlib
from typing import Any

from dashboard.elements.context import Context


def remembering(context: Context, name: str, value: Any) -> Context:
    return context.with_options({name: None if value is None else [_digest(context), value]})


def recalled(context: Context, name: str, default: Any = None) -> Any:
    match context.options.get(name):
        case [digest, value] if digest == _digest(context):
            return value
    return default


def _digest(context: Context) -> str:
    points = [(float(tranche.attach), float(tranche.detach)) for tranche in context.scenario.tranches]
    return hashlib.sha256(repr(points).encode()).hexdigest()[:12]
