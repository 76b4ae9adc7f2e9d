import csv

import numpy as np
import pytest
from scipy.stats import norm

from engine import DefaultHistory, InputError, Macro, Scenario, cashflows, macro, preset, sensitivity, waterfall
from engine.analyses.cycle.reverse import with_reverse_level
from engine.factors.cycle_law import ECONOMY, RECOVERY, factor_law
from engine.factors.macro import macro_factor, macro_fit
from engine.loss.cycle.run import run_of
from engine.scenario.macro import Years
from tests.engine.cashflow_deals import deal, notes
from tests.servers import ROOT

ADVERSE = {"name": "fed_2025_severely_adverse"}
OWN = {"name": "own", "unemployment": [0.05] * 4, "spread": [0.02] * 4}
FITTED, DEVIATION = np.array([-2.511085, -1.35281, -0.2144911]), 0.778205
DEAL = Scenario.from_dict(
    {
        "pool": {"assets": [{"count": 100, "pd": 0.0325, "lgd": 0.6, "rho": 0.1}]},
        "tranches": [{"attach": a, "detach": d} for a, d in ((0, 0.03), (0.03, 0.065), (0.065, 0.115))],
        "cycle": {"macro": ADVERSE},
    }
)


def table(name):
    _, *rows = csv.reader((ROOT / "engine/ratings/data" / f"{name}_pct.csv").read_text().splitlines())
    return {label: [float(cell) for cell in cells] for label, *cells in rows}


@pytest.mark.parametrize(("agency", "last"), [("sp", 2024), ("moodys", 2008)])
def test_the_fit_solves_the_normal_equations(agency, last):
    fed, history = table("fed_2025_history"), table(f"{agency}_annual_default")
    rates = np.array([row[1] for row in history.values()]) / 100
    z = norm.ppf(np.where(rates > 0, rates, rates[rates > 0].min() / 2))
    factor, years = dict(zip(history, (z.mean() - z) / z.std(ddof=1), strict=True)), range(1990, last + 1)
    rise = [fed[f"{year} Q4"][0] - fed[f"{year - 1} Q4"][0] for year in years]
    spread = [np.mean([np.subtract(*fed[f"{year - 1} Q{q}"][1:]) for q in "1234"]) for year in years]
    x, y = np.column_stack([np.ones(len(years)), rise, spread]), np.array([factor[str(year)] for year in years])
    beta = np.linalg.solve(x.T @ x, x.T @ y)
    variance = np.sum((y - x @ beta) ** 2) / (len(y) - 3)
    fit = macro_fit(DefaultHistory(name=f"{agency}_speculative"))
    assert list(fit.year) == list(years)
    assert fit.coefficients == pytest.approx(beta)
    assert fit.coefficients_error == pytest.approx(np.sqrt(variance * np.diag(np.linalg.inv(x.T @ x))))
    assert (fit.r2, fit.residual_deviation) == pytest.approx((np.corrcoef(y, x @ beta)[0, 1] ** 2, variance**0.5))


def test_the_severely_adverse_scenario_gives_an_independent_implementations_figures():
    unset = DEAL.with_values({"cycle": {"f0": 2, "path": [1]}})  # It is the default, and takes the place of both.
    result = macro(unset, precision="quick")
    assert [*result.fit.coefficients, result.r2] == pytest.approx([0.647, -0.519, -0.401, 0.463], abs=5e-4)
    assert result.factor == pytest.approx([*FITTED, -0.1715928, -0.1372743], abs=1e-5)
    assert result.drivers == pytest.approx(np.array([[5.1, 1.275], [0.3, 4.6], [-1.7, 4.35]]) / 100)
    baseline = macro(DEAL.with_values({"cycle.macro.name": "fed_2025_baseline"}), precision="quick")
    for own, base, expected in zip(result.tranches, baseline.tranches, (0.880957, 0.439033, 0.10468), strict=True):
        assert own.expected_loss == pytest.approx(expected, abs=4 * own.expected_loss_error + 1e-4)
        assert (own.base.expected_loss, base.expected_loss_change) == (base.expected_loss, 0)
        assert own.expected_loss_change == pytest.approx(own.expected_loss - base.expected_loss)


@pytest.mark.parametrize("lgd", ["fixed", "separate"])
@pytest.mark.parametrize("alpha", [0, 0.6])
@pytest.mark.parametrize("horizon", [2, 6])
def test_the_factor_is_the_fit_and_a_persistent_residual_and_then_runs_on(horizon, alpha, lgd):
    law = factor_law(
        run_of(DEAL.with_values({"horizon": horizon, "cycle.alpha": alpha, "cycle.lgd.model": lgd}), "quick")
    )
    year = np.arange(horizon)
    after = np.maximum(year - 2, 0)
    variance = DEVIATION**2 * alpha ** (2 * after) + 1 - alpha ** (2 * after)
    covariance = variance[np.minimum.outer(year, year)] * alpha ** np.abs(year[:, None] - year)
    assert law.mean[0, ECONOMY] == pytest.approx(FITTED[year - after] * alpha**after, abs=1e-5)
    assert law.loadings[ECONOMY] @ law.loadings[ECONOMY].T == pytest.approx(covariance, abs=1e-5)


def test_a_separate_lgd_factor_follows_the_economy_by_the_correlation_of_their_news():
    """With no persistence, Gₜ = c·Fₜ + √(1 − c²)·noise."""
    lgd = {"model": "separate", "alpha": 0, "correlation": 0.7}
    law = factor_law(run_of(DEAL.with_values({"horizon": 3, "cycle.alpha": 0, "cycle.lgd": lgd}), "quick"))
    economy, recovery = law.loadings[ECONOMY], law.loadings[RECOVERY]
    assert law.mean[0, RECOVERY] == pytest.approx(0.7 * FITTED, abs=1e-5)
    assert recovery @ economy.T == pytest.approx(0.7 * DEVIATION**2 * np.eye(3), abs=1e-5)
    assert recovery @ recovery.T == pytest.approx((0.49 * DEVIATION**2 + 0.51) * np.eye(3), abs=1e-5)


def test_a_scenario_by_year_has_the_drivers_of_its_years():
    typed = Years(unemployment=(0.092, 0.095, 0.078), spread=(0.046, 0.0435, 0.01))
    assert typed.by_quarter().unemployment[:5] == (0.05375, 0.0665, 0.07925, 0.092, 0.09275)
    assert typed.by_quarter().by_year() == typed
    assert macro_factor(Macro.of(typed.by_quarter()), DefaultHistory())[0] == pytest.approx(FITTED, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"macro": OWN | {"spread": [0.02] * 5}}, "equally long, not 4 and 5"),
        ({"macro": {"name": "own"}}, "at least the 4 quarters"),
        ({"macro": OWN | ADVERSE}, "takes no unemployment list"),
        ({"macro": OWN | {"unemployment": [5.6] * 4}}, r"macro\.unemployment: quarter 1 .* Rates are fractions"),
        ({"macro": OWN | {"spread": [0.01, 0.9, 0.9, 0.9]}}, r"macro\.spread: quarter 2 .* Rates are fractions"),
        ({"macro": OWN | {"sets_base_rate": True}}, "needs a base_rate"),
        ({"history": {"name": "own", "first_year": 1975, "rates": [0.01, 0.02] * 10}}, "at least 8 .* and has 5"),
        ({"history": {"name": "own"}}, "and has 0"),
        ({"history": {"name": "own", "first_year": 1989, "rates": [0.05] + [0] * 10}}, "same rate .* 1990 to 1999"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        macro(DEAL.with_values({"cycle": changes}))


@pytest.mark.parametrize(
    ("frequency", "rates"),
    [(1, [0.025, 0.05]), (2, [0.015, 0.035, 0.05, 0.05]), (12, np.repeat([1, 2, 3, 4, 5, 5, 5, 5], 3) / 100)],
)
def test_floating_assets_and_notes_pay_the_scenarios_short_rate(frequency, rates):
    floating = deal([{"notional": 100, "margin": 0.03}], notes([0.2], spread=[None, 0.01]), 2, frequency=frequency)
    given = floating.with_values({"cycle.macro": OWN | {"base_rate": [0.01, 0.02, 0.03, 0.04, 0.05]}})
    result = cashflows(given.with_values({"cycle.macro.sets_base_rate": True}))
    assert result.by_period.interest == pytest.approx(100 * (np.array(rates) + 0.03) / frequency)
    assert result.tranches[1].interest == pytest.approx(80 * (np.array(rates) + 0.01) / frequency)
    assert cashflows(given).by_period.interest == pytest.approx(7 / frequency)


@pytest.mark.parametrize("model", ["single_period", "cycle"])
def test_a_simulated_run_takes_the_feds_rate_as_if_it_were_typed(model):
    given = preset("sample").with_values({"model": model, "cycle.macro": ADVERSE, "simulation.paths": 1024})

    def cash(changes):
        return [note.cash for note in waterfall(given.with_values(changes), profiles=False).tranches]

    assert cash({"cycle.macro.sets_base_rate": True}) == cash({"cashflows.base_rate": [0.018, 0.001]}) != cash({})


def test_a_move_in_todays_economy_wakes_no_pins_that_the_scenario_hid():
    hidden = preset("cycle").with_values({"cycle.f0": None, "cycle.path": [-3, -3], "cycle.macro": ADVERSE})
    assert with_reverse_level(hidden, "f0", -1).cycle == preset("cycle").cycle
    swing = sensitivity(hidden, precision="quick").tranches[1].swings[-1]
    assert swing.levels == (-1, 1)
    assert swing.moved[0].hit_probability == pytest.approx(0.1309, abs=0.01)  # As published
