"""The collateral's migration as the page shows it, and its controls."""

import numpy as np
import pytest

from dashboard.elements import Context, Estimate
from dashboard.elements.controls import leaves
from dashboard.elements.settings import notable_settings
from dashboard.pages.cashflows._terms import term_controls
from dashboard.pages.stress._collateral import COLLATERAL
from engine import NotApplicableError, preset
from engine.analyses.cycle._collateral_migration import collateral_migration
from tests.views import DEAL, Shown, figure

WEAK = DEAL.replace(shock={"downgrade": 4})


class ShownPart(Shown):
    def __init__(self, scenario, options=None):
        self.view = COLLATERAL.view(Context(scenario, options or {}))


def apply(context, key, sent):
    controls = leaves([*COLLATERAL.controls(context), *COLLATERAL.editors(context)])
    return next(control for control in controls if control.key == key).apply(sent)


@pytest.mark.parametrize(("rho", "other_rho", "other_name"), [(None, 0.0163, "Belkin"), (0.05, None, "own")])
def test_the_figures_are_the_engines(rho, other_rho, other_name):
    scenario = WEAK.replace(migration={"rho": rho})
    shown, result = ShownPart(scenario, {"stress.matrix_year": 2}), collateral_migration(scenario, "quick")
    pool, other = result.pool, collateral_migration(WEAK.replace(migration={"rho": other_rho}), "quick").pool
    peak = pool.ccc_share_bad.argmax()
    shown.says(pool.ccc_share_today, figure(pool, "ccc_share", peak), figure(pool, "ccc_share_bad", peak), 0.075)
    shown.highlights(other_name, figure(other, "ccc_share", peak), figure(other, "ccc_share_bad", peak))
    shown.highlights("WARF", pool.warf_today, pool.warf[peak])
    for name, chart in {"ccc_share": "CCC", "warf": "rating factor"}.items():
        for series, source, suffix in [("expected", pool, ""), ("1-in-20", pool, "_bad"), (other_name, other, "_bad")]:
            value, error = figure(source, name + suffix)
            y = Estimate(np.append(getattr(pool, f"{name}_today"), value), np.append(0, error))
            shown.draws(series, chart, x=range(4), y=y)
    shown.marks("limit", 0.075)
    shown.lists({"To B$": result.transition[1, :, 5], "default": result.transition[1, :, 7]}, "year 2")


def test_a_pool_in_default_has_nothing_to_show():
    with pytest.raises(NotApplicableError, match="in default"):
        ShownPart(DEAL.replace(shock={"pd_multiplier": 1000}))


def test_the_choice_of_correlation_is_the_deals():
    chosen = {key: apply(Context(DEAL), "migration.rho_choice", f"={key}") for key in ("own", "belkin", "typed")}
    assert [context.scenario.migration.rho for context in chosen.values()] == [None, 0.0163, pytest.approx(0.17, 0.1)]


def test_a_pasted_matrix_joins_the_deal_and_its_settings_until_it_is_cleared():
    pasted = "\n".join(" ".join(map(str, row)) for row in 90 * np.eye(7, 8) + 10 * np.eye(7, 8, 1))
    context = apply(Context(DEAL), "migration.matrix", pasted)
    assert context.scenario.migration.matrix[6] == (0, 0, 0, 0, 0, 0, 0.9, 0.1)
    assert "from AAA down" in context.notice
    listed = {setting.label: setting.text for setting in notable_settings(context.scenario)}
    assert listed["Rating moves: from CCC"].endswith("0%, 90%, 10%")
    assert apply(context, "migration.matrix", " ").scenario == DEAL


def test_the_haircuts_switch_is_among_the_cash_flow_terms():
    controls = {control.key: control for control in leaves(term_controls(Context(preset("clo-cashflow"))))}
    assert controls["migration.haircut"].apply(True).scenario.migration.haircut
