import pytest

from dashboard.elements import Context
from dashboard.elements.controls import leaves
from dashboard.pages import located, panels
from engine.core.errors import InputError
from engine.scenario import Scenario, preset
from engine.scenario.itraxx import itraxx_example

TRANCHING = ("structure", "equivalents", "distress", "experiments", "model_risk")
PANELS = {name: located(f"tranching/{name}").panel for name in TRANCHING} | panels("pricing")
BY_RATING = {"structure.by": "rating"}


def edited(name, context, key, sent=None):
    context = context.with_options(BY_RATING)
    offered = leaves([*PANELS[name].controls(context), *PANELS[name].editors(context)])
    return next(control for control in offered if control.key == key).apply(sent)


@pytest.mark.parametrize("name", PANELS)
@pytest.mark.parametrize(
    ("asset", "cuts"),
    [
        ({"pd": 0}, [(0, 0.1), (0.1, 1)]),
        ({"pd": 1, "lgd": 1}, [(0, 0.1), (0.1, 1)]),
        ({"count": 1, "rho": 1}, [(0, 0.1), (0.1, 0.2), (0.7, 1)]),
        ({}, [(0, 1)]),
        ({"rho": 0}, [(0.1, 0.3), (0.1, 0.3)]),
    ],
)
@pytest.mark.parametrize("spread", [None, 0.02])
def test_panels_say_something_sensible_of_odd_deals(name, asset, cuts, spread):
    assets = [{"count": 10, "pd": 0.1, "lgd": 0.6, "rho": 0.3} | asset]
    tranches = [{"attach": low, "detach": high, "spread": spread} for low, high in cuts]
    view = PANELS[name].view(
        Context(Scenario.from_dict({"horizon": 1, "pool": {"assets": assets}, "tranches": tranches}), BY_RATING)
    )
    assert view.finding.endswith(".")
    assert " –" not in view.finding
    assert '"kind":"chart"' in view.to_json()


def test_targets_are_added_a_class_lower_and_cannot_all_be_dropped():
    context = edited("structure", Context(preset()), "targets.add")
    assert context.scenario.targets.values == ("Aaa", "A2", "Baa3", "Ba3")
    with pytest.raises(InputError, match="at least one"):
        edited("structure", context.with_values({"targets.values": [0.01]}), "targets.values.0", "")


def test_a_change_of_scale_leaves_the_pools_pds_alone_until_asked():
    context = edited("structure", Context(preset("clo")), "rating_scale", "=sp")
    assert context.scenario.pool == preset("clo").pool
    assert edited("structure", context, "pool.rating_scale").scenario.pool.rating_scale.name == "sp"


def test_fair_spreads_are_filled_in_for_the_rated_tranches():
    quoted = edited("prices", Context(preset(), located("pricing/premiums").options), "quotes.fill").scenario.tranches
    # The mezzanine's exact price of 77.27 yields 5.16% at a risk-free rate of 4%.
    assert (quoted[0].spread, quoted[2].spread) == (None, 0.0116)


def test_the_itraxx_quotes_have_a_skew():
    assert "No single correlation" in PANELS["correlations"].view(Context(itraxx_example())).finding
