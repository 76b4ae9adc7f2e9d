"""The Pricing page shows each figure under its own name and in its axis's unit."""

import numpy as np
import pytest

import engine
from dashboard.elements import Context
from dashboard.pages import located
from engine.scenario.itraxx import itraxx_example
from tests.enumeration import inexact_deals
from tests.views import DEAL, FOCUS, Shown, columns, figure, figures, junior_first, senior_first

TABS = {
    "prices": "pricing/prices",
    "spreads": "pricing/spreads",
    "correlations": "pricing/correlations",
    "premiums": "pricing/premiums",
    "transfer": "pricing/transfer",
    "capital": "pricing/capital",
}

TRANCHES = slice(len(DEAL.tranches))
UNQUOTED = DEAL.replace(tranches=[tranche.replace(spread=None, upfront=None) for tranche in DEAL.tranches])


def test_prices():
    shown, result = Shown(TABS["prices"]), engine.pricing(DEAL)
    own, stack = result.tranches[FOCUS], junior_first(result.tranches)
    shown.says(own.price, own.price_rating, own.spread, own.spread_rating)
    shown.highlights("pool", result.pool.price, 100 * np.exp(-DEAL.pricing.rate * DEAL.horizon))
    shown.highlights("gain", result.gain)
    shown.highlights("equity", result.residual_price, stack[0].price)
    for way, word in {
        "": "(exact|^yield spread$)",
        "_bond": "bond",
        "_rating": "rating",
        "_floor": "(floor|cheapest)",
    }.items():
        shown.draws(word, y=figures(stack, f"spread{way}"))
        words = {f"{name}{way}": f"{name}.*{word}" for name in ("price", "spread")}
        shown.lists(columns(stack[::-1], **words), rows=TRANCHES)
    shown.lists(columns([result.pool], price="price.*exact", spread="spread.*exact"), rows=slice(-1, None))
    gains = [tranche.gain for tranche in stack[1:]]
    shown.draws("gain", y=[*gains, sum(gains)], base=[0, *np.cumsum(gains[:-1]), 0])


def test_par_spreads():
    shown, result = Shown(TABS["spreads"]), engine.spreads(DEAL)
    own, stack = result.tranches[FOCUS], junior_first(result.tranches)
    shown.says(engine.pricing(DEAL).tranches[FOCUS].spread, own.par_spread, DEAL.tranches[FOCUS].spread)
    shown.draws("par", y=figures(stack, "par_spread"))
    shown.draws("quote", y=figures(stack, "quoted_spread"))
    shown.lists({"par": [result.pool_spread]}, rows=slice(-1, None))
    words = {"coupon": "coupon", "upfront": "upfront", "protection_leg": "protection", "annuity": "annuity"}
    words |= {"par_spread": "par", "quoted_spread": "quote.*spread", "quote_value": "less"}
    shown.lists(columns(stack[::-1], **words), rows=TRANCHES)


def test_a_quoted_upfront_is_spread_over_the_annuity():
    annuity = engine.spreads(DEAL).tranches[2].annuity
    Shown(TABS["spreads"], options={"tranche": 2}).says(0.05 + 0.55 / annuity)


def test_without_a_price_of_risk_the_yield_spread_is_near_the_par_spread():
    """The tab says that this is why they differ. What is left comes from the timing of losses."""
    deal = UNQUOTED.with_values({"pricing.sharpe": 0})
    drawn = {trace["name"]: trace["y"] for trace in Shown(TABS["prices"], deal).view.blocks[0].data}
    assert drawn["Yield spread"] == pytest.approx(drawn["Par spread"], rel=0.1)


def test_a_deal_gets_whichever_of_prices_and_swaps_apply_to_it():
    double_t, holder = UNQUOTED.with_values({"pool.copula.factor_df": 4}), inexact_deals()["simulated"]
    shown = Shown(TABS["prices"], double_t)
    shown.says(engine.spreads(double_t).tranches[FOCUS].par_spread)
    assert "only for the Gaussian" in shown.view.notes[0]
    shown = Shown(TABS["spreads"], holder, {"tranche": 0})
    shown.says(figure(engine.pricing(holder).tranches[0], "price"))
    assert "There are no par spreads" in shown.view.notes[-1]


def test_a_large_pool_prices_its_swaps_only_when_asked_or_quoted():
    large = engine.preset("clo")
    cases = [("prices", large), ("spreads", large), ("prices", large.with_values({"tranches.1.spread": 0.01}))]
    found = [(located(TABS[tab]), deal) for tab, deal in cases]
    assert [bool(at.panel.editors(Context(deal, at.options))) for at, deal in found] == [False, True, True]


def test_values_and_capital_are_also_amounts():
    deal = DEAL.with_values({"pool.assets": [a.replace(notional=1e4 * a.notional) for a in DEAL.pool.assets]})
    par, stack = 3 * sum(asset.notional for asset in deal.pool.assets), senior_first(engine.pricing(deal).tranches)
    values = [par * (t.detach - t.attach) * t.price / 100 for t in stack]
    shown = Shown(TABS["prices"], deal)
    shown.lists({"value": [*values, sum(values)]})
    shown.highlights("gain", sum(par * (t.detach - t.attach) * (t.price_rating - t.price) / 100 for t in stack[:-1]))
    capital = engine.capital(deal).tranches[FOCUS].sec_sa.capital
    Shown(TABS["capital"], deal).says(capital, 0.07 * par * capital)
    Shown(TABS["transfer"], deal).says(0.04, 0.04 * par)


def test_implied_correlations():
    deal = itraxx_example()
    shown, result = Shown(TABS["correlations"], deal), engine.correlations(deal)
    quoted = [tranche for tranche in junior_first(result.tranches, deal) if tranche.status != "unquoted"]
    based = [tranche for tranche in quoted if np.isfinite(tranche.base)]
    shown.says(figure(based[0], "base"), based[0].detach, figure(based[-1], "base"), based[-1].detach)
    shown.marks("pool", result.pool_rho)
    for name in ("base", "compound"):
        shown.draws(name, x=figures(quoted, "detach"), y=figures(quoted, name))
    shown.draws(quoted[0].name, x=result.rho, y=quoted[0].par_spreads)
    shown.draws("quote", x=quoted[0].solutions, y=[quoted[0].quoted_spread])
    words = {"quoted_spread": "quote", "lowest_spread": "lowest", "highest_spread": "highest spread"}
    shown.lists(
        columns(senior_first(result.tranches, deal), peak_rho="highest at", base="base", compound="compound", **words)
    )


def test_predicted_premiums_stand_beside_the_quoted_and_the_models():
    deal = DEAL.with_values({"tranches.0.spread": None, "pricing.bbb_spread": 0.02})
    shown, result = Shown(TABS["premiums"], deal), engine.premiums(deal).tranches
    fair = [priced.spread - priced.expected_loss / 3 for priced in engine.pricing(deal).tranches]
    series = {
        "quoted": [tranche.lognormal.annual_premium for tranche in result],
        "model": fair,
        "structure": [tranche.predicted_by_structure for tranche in result],
        "from the rating": [tranche.predicted_by_rating for tranche in result],
    }
    for word, values in series.items():
        shown.draws(word, "market paid", y=junior_first(values)[1:])
    shown.lists({word: senior_first(values)[:3] for word, values in series.items()}, "compared", rows=slice(3))
    shown.captions("market paid", 0.4, 0.02)


def test_risk_premiums():
    deal = DEAL.with_values({"tranches.2.upfront": None, "tranches.2.spread": None, "tranches.1.spread": 0.02})
    shown, result = Shown(TABS["premiums"], deal), engine.premiums(deal)
    rated, stack = result.rated.lognormal, senior_first(result.tranches)
    premium = result.rated.spread - rated.annual_loss
    shown.says(result.rated.spread, premium, premium / rated.annual_loss, result.true_sale.market.relative_premium)
    shown.highlights("PD", result.pool.wadp)
    shown.highlights("expected loss", result.pool.expected_loss, 0.6)
    shown.highlights("adjusted", result.pool.adjusted_diversity_score)
    shown.highlights("Moody", result.pool.diversity_score)
    quoted = junior_first(result.tranches)[1:]
    for name, word in {"annual_loss": "loss", "annual_premium": "premium", "relative_premium": "this deal"}.items():
        shown.draws(word, y=figures([tranche.lognormal for tranche in quoted], name))
    shown.draws("market", y=figures(quoted, "market_relative_premium"))
    words = {"annual_loss": "^expected loss", "annual_premium": "annual", "relative_premium": "^relative"}
    shown.lists(
        columns([tranche.lognormal for tranche in stack], **words)
        | columns([t.copula for t in stack], annual_loss="copula.*loss", relative_premium="copula.*premium")
        | columns(stack, spread="^spread$", market_relative_premium="^market", market_spread="spread.*market"),
        rows=TRANCHES,
    )


def test_what_a_spread_has_to_cover():
    shown, stack = Shown(TABS["premiums"], UNQUOTED), junior_first(engine.premiums(UNQUOTED).tranches)
    shown.says(engine.premiums(UNQUOTED).rated.lognormal.annual_loss)
    shown.draws("lognormal", y=figures([tranche.lognormal for tranche in stack], "annual_loss"))
    shown.draws("copula", y=figures([tranche.copula for tranche in stack], "annual_loss"))
    shown.draws("market", y=figures(stack, "market_spread"))


def test_risk_transfer():
    shown, result = Shown(TABS["transfer"]), engine.premiums(DEAL)
    first, deals = result.first_loss, [result.true_sale, result.synthetic]
    shown.says(0.04, first.loss_share, 0.96, 1 - first.loss_share)
    shown.highlights("first loss", first.loss_share, first.copula_loss_share)
    shown.highlights("used up", first.exhausted, first.copula_exhausted)
    shown.highlights("synthetic", result.synthetic.sold, result.synthetic.loss_share_sold)
    shown.draws("sold", base=[0.04], y=[result.synthetic.sold])
    sizes = {"first_loss": "first loss", "sold": "^sold", "super_senior": "super senior"}
    premiums = {"annual_premium": "annual", "relative_premium": "relative"}
    own = columns(deals, loss_share_sold="loss sold", cost="paid", **sizes)
    shown.lists(own | columns([deal.lognormal for deal in deals], **premiums), rows=slice(0, None, 2))
    shown.lists(columns([deal.market for deal in deals], **sizes, **premiums), rows=slice(1, None, 2))


def test_capital():
    shown, result = Shown(TABS["capital"]), engine.capital(DEAL)
    own, stack = result.tranches[FOCUS], junior_first(result.tranches)
    shown.says(own.sec_sa.capital, own.sec_irba.capital, own.sec_erba.capital, own.marginal_var)
    shown.highlights("SEC-SA", result.pool.k_a)
    shown.highlights("IRB", result.pool.k_irb)
    shown.highlights("VaR", result.pool.marginal_var)
    shown.draws("VaR", y=figures(stack, "marginal_var"))
    shown.lists(columns(stack[::-1], marginal_var="VaR"))
    for approach in ("sec_sa", "sec_irba", "sec_erba"):
        word = approach.replace("_", "-")
        weights = np.array([getattr(tranche, approach).risk_weight for tranche in stack])
        shown.draws(word, y=0.08 * weights)
        shown.lists({f"{word} risk weight": weights[::-1], f"{word} capital": 0.08 * weights[::-1]})
