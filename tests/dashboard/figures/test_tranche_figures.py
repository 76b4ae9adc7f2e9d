"""The Overview, Tranching and Compare pages show each figure under its own name."""

import numpy as np
import pytest
from scipy.stats import binom, norm

import engine
from tests.references import FACTOR, WEIGHT, binomial_tranche, pd_given
from tests.views import DEAL, FOCUS, Shown, columns, figure, figures, junior_first, senior_first

TABS = {
    "glance": "overview/glance",
    "tour": "overview/tour",
    "profiles": "tranching/profiles",
    "distribution": "tranching/distribution",
    "targets": "tranching/targets",
    "experiments": "method/experiments",
    "model risk": "tranching/model_risk",
    "compared": "compare/risk",
    "compared over the cycle": "compare/cycle",
}

NAMES, PD, LGD, RHO = 50, 0.06, 0.6, 0.2
ALIKE = DEAL.replace(pool={"assets": [{"count": NAMES, "pd": PD, "lgd": LGD, "rho": RHO}]})
DEFAULTS = np.arange(NAMES + 1)
LOSSES = DEFAULTS * LGD / NAMES
ONE_IN_100 = norm.ppf(0.01)
HIGHER_PD = DEAL.replace(shock={"pd_multiplier": 1.5})


def tranche_given(tranche, factor):
    payoff = np.clip((LOSSES - tranche.attach) / tranche.size, 0, 1)
    return binom.pmf(DEFAULTS, NAMES, np.asarray(pd_given(PD, RHO, factor))[..., None]) @ payoff


def bond_given(factor):
    """Of a bond with the rating of the tranche in focus, which has an LGD of 55%."""
    expected_loss = engine.tranches(ALIKE).tranches[FOCUS].rated_bond.expected_loss
    return 0.55 * pd_given(expected_loss / 0.55, RHO, factor)


def test_el_profiles_are_those_of_the_binomial():
    shown, factor, stack = Shown(TABS["profiles"], ALIKE), engine.tranches(ALIKE).factor, senior_first(ALIKE.tranches)
    own, bond = tranche_given(ALIKE.tranches[FOCUS], ONE_IN_100), bond_given(ONE_IN_100)
    shown.says(own, own / bond, bond)
    shown.draws("bond", x=factor, y=bond_given(factor))
    shown.draws("pool", x=factor, y=LGD * pd_given(PD, RHO, factor))
    for tranche in stack:
        shown.draws(tranche.name, x=factor, y=tranche_given(tranche, factor))
        shown.draws(tranche.name, base=[tranche.attach], **({"y": [tranche.size]} if tranche.detach < 1 else {}))
    hit, loss = np.transpose([binomial_tranche(NAMES, PD, LGD, RHO, t.attach, t.detach) for t in stack])
    rated = senior_first(engine.tranches(ALIKE).tranches)
    shown.lists(
        columns(stack, attach="attach", detach="detach")
        | {"hit": hit, "expected loss": loss, "LGD": loss / hit, "rating": [t.rating for t in rated]}
        | {"^loss at": [tranche_given(t, ONE_IN_100) for t in stack]}
        | {"VaR": [tranche_given(t, norm.ppf(0.001)) for t in stack]}
        | columns([t.rated_bond for t in rated], loss_1_in_100="bond")
    )


def test_the_loss_distribution_is_the_binomial():
    shown = Shown(TABS["distribution"], ALIKE)
    chance = binom.pmf(DEFAULTS[:, None], NAMES, np.maximum(pd_given(PD, RHO, FACTOR), 1e-200)) @ WEIGHT
    var = LOSSES[np.searchsorted(chance.cumsum(), 0.999)]
    shown.says(PD * LGD, var)
    shown.marks("expected", PD * LGD)
    shown.marks("VaR", var)
    for tranche in junior_first(ALIKE.tranches)[:-1]:
        inside = (tranche.attach < LOSSES) & (tranche.detach >= LOSSES)
        shown.draws(tranche.name, x=LOSSES[inside], y=chance[inside])


@pytest.mark.parametrize("address", ["tranching/profiles", "tranching/structure"])
def test_each_classs_amounts_are_its_shares_of_the_par(address):
    shown, stack = Shown(address, ALIKE.with_values({"pool.assets.0.notional": 2e6})), senior_first(ALIKE.tranches)
    amounts = 100e6 * np.array([0.84, 0.07, 0.05, 0.04])
    hit, loss = np.transpose([binomial_tranche(NAMES, PD, LGD, RHO, t.attach, t.detach) for t in stack])
    shown.lists({"^amount": amounts, "hit": hit, "expected loss": loss, "EL amount": amounts * loss})


def test_the_structure_keeps_the_agencys_ratings_apart_from_the_implied():
    shown = Shown("tranching/structure", ALIKE)
    shown.says(0.84, 0.04)
    shown.lists({"size": [0.84, 0.07, 0.05, 0.04], "agency": ["Aa2", "Ba1", None, None]})


def test_the_first_page():
    shown, measures, prices = Shown(TABS["glance"]), engine.tranches(DEAL).tranches, engine.pricing(DEAL)
    own, priced, pool = measures[FOCUS], prices.tranches[FOCUS], engine.pool(DEAL).pool
    shown.says(own.loss_1_in_100, own.rated_bond.loss_1_in_100)
    shown.draws("bond", y=figures([t.rated_bond for t in senior_first(measures)], "loss_1_in_100"))
    shown.draws("tranche", y=figures(senior_first(measures), "loss_1_in_100"))
    shown.highlights("names", 42, 3)
    shown.highlights("rating", pool.wadp)
    shown.highlights("expected loss", pool.expected_loss)
    shown.highlights("1,000", pool.var)
    shown.highlights("likely", own.hit_probability, own.lgd)
    shown.highlights("pay", priced.spread, priced.spread_rating)
    shown.highlights("economy", priced.rho, prices.pool.rho)


def test_the_tour_draws_the_open_deal():
    first, _, price, funds = (Shown(TABS["tour"], ALIKE, {"tour.step": step}) for step in range(4))
    factor, priced = engine.tranches(ALIKE).factor, engine.pricing(ALIKE).tranches[FOCUS]
    first.draws("tranche", y=tranche_given(ALIKE.tranches[FOCUS], factor))
    first.draws("bond", y=bond_given(factor))
    price.draws("spread", y=[priced.spread_rating, priced.spread])
    own, bond = tranche_given(ALIKE.tranches[FOCUS], ONE_IN_100), bond_given(ONE_IN_100)
    funds.highlights("fund", bond, own)
    lost = funds.view.blocks[0].data[0]["x"]
    assert [sum(lost < 10), sum(lost > 10)] == [round(100 * bond), round(100 * own)]


def test_the_tours_cycle_sets_the_same_bond_beside_the_tranche():
    whole = ALIKE.replace(horizon=1, tranches=[{"attach": 0, "detach": 1}], cycle={"alpha": 0.8, "path": [-3]})
    bond_pd = engine.tranches(whole).tranches[0].rated_bond.expected_loss / 0.55
    chart = Shown(TABS["tour"], whole, {"tour.step": 1, "tranche": 0}).view.blocks[0]
    for trace, last_year in zip(chart.data, (0, -2), strict=True):
        year = 0.8 * last_year + 0.6 * FACTOR
        expected = [lgd * pd_given(pd, RHO, year) @ WEIGHT for pd, lgd in ((PD, LGD), (bond_pd, 0.55))]
        assert trace["y"] == pytest.approx(expected, rel=0.01)


def test_target_ratings():
    deal = DEAL.with_values({"targets.values": ["Aa2", "Baa2"]})
    shown, result = Shown(TABS["targets"], deal), engine.structure(deal)
    shown.says(1 - result.targets[0].attach, result.targets[-1].attach)
    shown.draws("pool loss", y=figures(result.hurdles, "pool_loss"))
    for tranche in result.stack():
        shown.draws(tranche.name, base=[tranche.attach])
    shown.lists(columns(result.hurdles, pd="default rate", pool_loss="pool loss", multiple="times"))
    words = {"limit": "limit", "attach": "attach", "detach": "detach", "size": "size", "best": "best"}
    shown.lists(columns(result.targets, hit_probability="hit", expected_loss="expected", **words), rows=slice(2))


def test_experiments():
    shown, result = Shown(TABS["experiments"]), engine.experiments(DEAL, tranche=FOCUS)
    split, pieces = result.super_senior, result.tranchelets[-1]
    rhos = [next(t.rho for t in variant.tranches if t.name == "Mezzanine") for variant in result.more_names]
    shown.says(result.more_names[-1].count, rhos[0], rhos[-1], split.lower.spread, split.whole.spread)
    shown.highlights("now", result.gain)
    shown.highlights("names", result.more_names[-1].extra_gain)
    shown.highlights("tranchelets", pieces.extra_gain)
    shown.highlights("super senior", split.extra_gain_on_old_rating)
    shown.marks("pool", result.pool_rho)
    shown.draws("Mezzanine", y=rhos)
    shown.draws("tranchelets", y=np.repeat([piece.rho for piece in pieces.tranches], 2))
    shown.draws("", "super senior", y=figures([split.whole, split.lower, split.upper], "rho"))
    variants = [*result.more_names, *result.tranchelets]
    shown.lists(columns(variants, rho="ρ", gain="arranger", extra_gain="change"), rows=slice(len(variants)))
    words = {"hit_probability": "hit", "expected_loss": "expected", "rho": "ρ", "price": "price", "spread": "spread"}
    shown.lists(columns([split.whole, split.upper, split.lower], attach="attach", detach="detach", **words))


def test_model_risk():
    shown, result = Shown(TABS["model risk"]), engine.model_risk(DEAL)
    shown.says(result.tranches[FOCUS].notches)
    assert shown.view.finding.index(result.tranches[FOCUS].best.rating) < shown.view.finding.index(
        result.tranches[FOCUS].worst.rating
    )
    shown.marks("Mezzanine", 0.09)
    for place, model in enumerate(result.models):
        word, verdicts = model.title.partition("(")[0], [t.verdicts[place] for t in senior_first(result.tranches)]
        shown.draws(word, x=result.loss, y=model.exceedance)
        shown.lists(columns(verdicts, hit_probability=word), "hit")
        shown.lists(columns(verdicts, expected_loss=word), "expected loss")
        shown.lists({word: [verdict.rating for verdict in verdicts]})


def test_compared_cases():
    shown = Shown(TABS["compared"])
    pools = [engine.pool(deal) for deal in (DEAL, HIGHER_PD)]
    tranches = [engine.tranches(deal).tranches[FOCUS] for deal in (DEAL, HIGHER_PD)]
    shown.says(*(tranche.loss_1_in_100 for tranche in tranches))
    for name, pool, tranche in zip(("as entered", "PD"), pools, tranches, strict=True):
        shown.draws(name, y=tranche.el_profile)
        shown.draws(name, x=pool.loss, y=1 - pool.probability.cumsum())
    shown.lists(
        columns(tranches, hit_probability="hit", expected_loss="^expected", loss_1_in_100="^loss at")
        | columns([tranche.rated_bond for tranche in tranches], loss_1_in_100="bond")
        | columns([pool.pool for pool in pools], expected_loss="pool")
    )


@pytest.mark.parametrize(("measure", "word"), [("hit_probability", "hit"), ("expected_loss", "expected loss")])
def test_cases_compared_over_the_cycle(measure, word):
    shown = Shown(TABS["compared over the cycle"])
    tranches = [engine.cycle(deal, precision="quick", profiles="none").tranches[FOCUS] for deal in (DEAL, HIGHER_PD)]
    shown.says(*(figure(tranche, "hit_probability", -1) for tranche in tranches))
    for name, tranche in zip(("as entered", "PD"), tranches, strict=True):
        shown.draws(name, word, x=[1, 2, 3], y=figure(tranche, measure))
    shown.lists({word: figures(tranches, measure, -1), "LGD": figures(tranches, "lgd", -1)})
