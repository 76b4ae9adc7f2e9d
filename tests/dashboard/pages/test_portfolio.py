import json

import pytest

from dashboard.elements import Context
from dashboard.elements.controls import leaves
from dashboard.pages import pages, panels
from engine.core.errors import InputError, NotApplicableError
from engine.scenario import preset
from engine.scenario.presets import sample_portfolio

SAFE = {"name": "Safe", "pd": 0, "lgd": 0.5, "rho": 0.2}
RISKY = {"name": "<b>Risky</b>", "rating": "B2", "lgd": 0.5, "rho": 0.2}


def control(controls, key):
    return next(control for control in leaves(controls) if control.key == key)


def press(context, key):
    return control(pages()["portfolio"].controls(context), key).apply(None)


def edit(context, grid, **sent):
    return control(panels("portfolio")["positions"].editors(context), grid).apply(sent)


@pytest.mark.parametrize("tab", ["tail", "contributions", "positions"])
@pytest.mark.parametrize("bonds", [[SAFE], [RISKY], [SAFE, RISKY, RISKY | {"count": 40, "name": ""}]])
def test_odd_books_are_drawn_without_undefined_words(tab, bonds):
    view = panels("portfolio")[tab].view(Context(preset().replace(portfolio={"bonds": bonds})))
    assert not view.warning
    assert not {"nan", "–", "–."} & set(json.loads(view.to_json())["finding"].split())


def test_correlation_needs_two_uncertain_positions():
    view = panels("portfolio")["tail"].view(Context(preset().replace(portfolio={"bonds": [SAFE, RISKY]})))
    assert "correlation" not in view.finding
    assert "Correlation needs two positions whose losses are uncertain." in view.notes


def test_the_sample_can_be_kept_cleared_and_shown_again():
    kept = press(Context(preset()), "portfolio.adopt")
    assert kept.scenario.portfolio == sample_portfolio()
    cleared = press(kept, "portfolio.clear")
    with pytest.raises(NotApplicableError, match="The book is empty"):
        panels("portfolio")["tail"].view(cleared)
    assert press(cleared, "portfolio.sample") == Context(preset())


def test_editing_the_sample_makes_it_ones_own():
    portfolio = edit(Context(preset()), "positions", row=0, field="notional", text="1,250,000").scenario.portfolio
    assert (portfolio.positions[0].notional, portfolio.positions[1:]) == (1_250_000, sample_portfolio().positions[1:])


def test_a_bonds_default_risk_is_what_was_typed_last():
    context = edit(press(Context(preset()), "portfolio.add_bond"), "bonds", row=0, field="pd", text="2%")
    assert context.scenario.portfolio.bonds[0].pd == 0.02
    bond = edit(context, "bonds", row=0, field="rating", text="B1").scenario.portfolio.bonds[0]
    assert (bond.pd, bond.rating) == (None, "B1")
    with pytest.raises(InputError, match="not a Moody's"):
        edit(context, "bonds", row=0, field="rating", text="Good")


def test_a_pool_of_tranches_is_drawn_without_tranches_of_its_own_or_loan_equivalents():
    panel = panels("collateral")["holdings"]
    context = control(panel.controls(Context(preset())), "holdings.add").apply(None)
    heavy = context.with_values({"pool.copula.factor_df": 4, "simulation.paths": 2048})
    assert "for the Gaussian copula" in panel.view(heavy).to_json()
    assert "Rating as bonds" not in panel.view(context.with_values({"tranches": []})).to_json()
