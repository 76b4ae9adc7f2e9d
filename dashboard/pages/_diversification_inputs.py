"""Controls and wording that the tabs on diversification share."""

from collections.abc import Sequence

from dashboard.elements import NUMBER, Binding, Context, Control, Number, Section, Slider
from dashboard.pages._pool_controls import correlation_controls

JOINT_DISTRESS = (
    "These are asset correlations implied by joint distress: two loans with the tranches' hitting probabilities would "
    "need them in order to default together as often as both tranches are hit."
)


def correlation(label: str, binding: Binding, help: str, blank: str = "", resting: float = 0) -> Number:
    return Number(label, binding, NUMBER, 0, 1, slider=Slider(0, 1, 0.01, resting=resting), blank=blank, help=help)


def pool_section(context: Context) -> Sequence[Control]:
    return [Section("The deal's pool", correlation_controls(context))]
