"""What the lists of deals and of links share."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime

from dashboard.elements import Button, Context, Control, Hint, Row

_ASKING = "_deals.asking"


def moment(seconds: float) -> str:
    when = datetime.fromtimestamp(seconds, UTC)
    return f"{when.day} {when:%b %Y, %H:%M} UTC"


def confirmed(
    context: Context, row: Sequence[Control], verb: str, key: str, question: str, action: Callable[[], Context]
) -> Sequence[Control]:
    """`row` and a button that asks `question` before it acts."""
    asking = context.option(_ASKING, "")
    controls: list[Control] = [Row([*row, Button(verb, f"{key}.ask", lambda: asking.set(key))])]
    if asking.value == key:
        yes = Button(f"{verb} for good", f"{key}.yes", lambda: action().with_options({_ASKING: None}), primary=True)
        controls += [
            Hint(question, f"{key}.question"),
            Row([yes, Button("Keep it", f"{key}.no", lambda: asking.set(None))]),
        ]
    return controls
