"""Controls and wording that the tabs on diversification share."""

from collections.abc import Sequence

from dashboard.elements import NUMBER, PERCENT, Context, Control, Number, Section, Slider
from dashboard.elements.shared import tranche_picker
from dashboard.pages._pool_controls import correlation_controls
from engine.scenario.diversification import SMALLEST_LGD

JOINT_DISTRESS = (
    "These are asset correlations implied by joint distress: two loans with the tranches' hitting probabilities would "
    "need them in order to default together as often as both tranches are hit."
)


def too_certain(name: str) -> str:
    return f"Whether {name} is hit is all but certain, so it implies no correlation."


def correlation(context: Context, label: str, setting: str, help: str) -> Number:
    return Number(label, context.at(f"diversification.{setting}"), NUMBER, 0, 1, slider=Slider(0, 1, 0.01), help=help)


def lgd_section(context: Context) -> Section:
    fields = [
        Number(f"{kind} LGD", context.at(f"diversification.{kind.lower()}_lgd"), PERCENT, SMALLEST_LGD, 1)
        for kind in ("Tranche", "Bond")
    ]
    return Section("Loss given default", fields)


def pool_section(context: Context) -> Sequence[Control]:
    return [Section("The deal's pool", correlation_controls(context))]


def deal_controls(context: Context) -> Sequence[Control]:
    return [*tranche_picker(context), *pool_section(context)]
