"""The Diversification page shows each figure under its own name."""

import numpy as np

import engine
from tests.enumeration import inexact_deals
from tests.views import DEAL, FOCUS, Shown, columns, figure, figures, junior_first, senior_first

TABS = {
    "ratio": "diversification/ratio",
    "study": "method/study",
    "concentration": "diversification/concentration",
    "eight pools": "method/eight_pools",
    "overlap": "diversification/overlap",
    "distress": "tranching/distress",
    "regions": "diversification/regions",
    "two deals": "diversification/two_deals",
}


def test_the_bond_tranche_ratio():
    deal = DEAL.with_values({"diversification.bond_sectors": 3})
    shown, result = Shown(TABS["ratio"], deal), engine.ratio(deal)
    portfolios = {"tranches": result.tranche_portfolio, "bonds": result.bond_portfolio}
    shown.says(np.ceil(3 * result.ratio), 3)
    shown.highlights("ratio", result.ratio)
    shown.highlights("up to", result.by_omega.limit)
    shown.highlights("bond sectors", result.by_bond_sectors.limit)
    shown.highlights("study", result.study.unattainable_share, result.study.cases)
    for word, curve in {"correlation": result.by_omega, "bonds' sectors": result.by_bond_sectors}.items():
        shown.draws("ratio", word, x=curve.values, y=curve.ratio)
    shown.draws("inputs", x=[3], y=[result.ratio])
    for word, portfolio in portfolios.items():
        shown.draws(f"{word}$", x=result.sectors, y=portfolio.by_sectors)
        shown.draws(f"{word}.*floor", y=[portfolio.floor] * 2)
    shown.draws("match", y=[result.bond_portfolio.variance] * 2)
    words = {"variance": "variance$", "volatility": "deviation$", "floor": "variance floor"}
    shown.lists(columns(portfolios.values(), floor_volatility="deviation.*floor", **words))
    shown.lists(columns(senior_first(engine.tranche_ratios(deal).tranches), pd="PD", implied_rho="correlation"))


def test_the_study():
    shown, result = Shown(TABS["study"]), engine.study(DEAL)
    five = next(outcome for outcome in result.outcomes if outcome.bond_sectors == 5)
    shown.says(5, five.unattainable_share, result.cases)
    shown.draws("share", y=figures(result.outcomes, "unattainable_share"))
    shown.draws("share", y=[*five.frequency, five.unattainable_share])
    shown.draws("cumulative", y=five.cumulative_frequency)
    shown.draws("^5 ", x=result.levels["omega"], y=five.unattainable_by["omega"])
    shown.lists(columns(result.outcomes, unattainable_share="unattain", lowest_ratio="lowest", median_ratio="median"))


def test_concentration():
    shown, result = Shown(TABS["concentration"]), engine.concentration(DEAL)
    own, stack = result.tranches[FOCUS], junior_first(result.tranches)
    shown.says(figure(own, "pd"), figure(own, "implied_rho"), own.bond.implied_rho)
    kinds = {"bond": [t.bond for t in stack], "pass-through": [t.pass_through for t in stack]}
    for word, records in (kinds | {"(tranche|implied|systematic)": stack}).items():
        shown.draws(f"^{word}", "correlation", y=figures(records, "implied_rho"))
        shown.lists(columns(records[::-1], implied_rho=f"^{word}.*correlation", cel_variance=f"^{word}.*share"))


def test_loan_equivalents_stand_beside_it_with_the_reason_why_they_differ():
    shown, result = Shown(TABS["concentration"]), engine.equivalents(DEAL)
    stack = senior_first(result.tranches)
    shown.says(result.tranches[FOCUS].bond.pd, result.tranches[FOCUS].bond.rho)
    assert "not the sectors" in shown.view.finding
    assert "rare economies" in Shown(TABS["concentration"], engine.preset()).view.finding
    shown.draws("fitted", y=figures([t.bond for t in stack[::-1]], "rho"))
    for tranche in stack:
        shown.draws(f"{tranche.name}$", x=result.factor, y=tranche.el_profile)
        shown.draws(f"{tranche.name}.*bond", x=result.factor, y=tranche.bond.el_profile)
    shown.lists(
        columns([t.bond for t in stack], pd="PD", lgd="LGD", rho="fitted", misfit="misfit")
        | columns(stack, distress_rho="joint distress", distress_correlation="being hit", outside_r2="R²")
    )


def test_a_deal_gets_whichever_of_the_two_correlations_applies_to_it():
    double_t, holder = engine.preset().with_values({"pool.copula.factor_df": 4}), inexact_deals()["simulated"]
    Shown(TABS["concentration"], double_t).says(engine.concentration(double_t).tranches[FOCUS].implied_rho)
    bond = engine.equivalents(holder).tranches[0].bond
    Shown(TABS["concentration"], holder, {"tranche": 0}).says(figure(bond, "pd"), figure(bond, "rho"))


def test_eight_pools():
    shown, result = Shown(TABS["eight pools"]), engine.eight_pools(DEAL)
    pools = [*result.pools, result.deal]
    mezzanines = [next(t for t in pool.tranches if t.name == "Mezzanine") for pool in pools]
    *eight, own = figures(mezzanines, "implied_rho").value
    shown.says(min(eight), max(eight), own)
    shown.draws("names", x=figures(pools, "rho"))
    shown.draws("Mezzanine", x=[*eight, own])
    shown.draws("Mezzanine", x=[tranche.detach - tranche.attach for tranche in mezzanines])
    words = {"attach": "mezzanine attaches", "detach": "senior attaches"}
    shown.lists(columns(mezzanines, implied_rho="mezzanine correlation", cel_variance="mezzanine systematic", **words))


def test_overlap():
    shown, result = Shown(TABS["overlap"]), engine.overlap(DEAL)
    own = result.tranches[FOCUS]
    shown.says(figure(own, "rho_apart"), result.rho, result.shared, 42, figure(own, "rho_shared"))
    shown.marks("names", result.rho)
    for tranche in result.tranches:
        shown.draws(tranche.name, x=result.shares, y=tranche.by_share)
    for word, curve in {
        f"^{result.shared} ": result.with_shared,
        "none": result.apart,
        "outside": result.outside,
    }.items():
        shown.draws(word, x=result.subordination, y=curve.rho)
    words = {"rho_apart": "no names", "rho_shared": "with names", "outside_rho": "outside", "outside_r2": "R²"}
    shown.lists(columns(senior_first(result.tranches), **words))


def test_overlap_by_the_pools_pd():
    shown, result = Shown(TABS["distress"]), engine.distress(DEAL)
    for curve in result.by_pd:
        label = f"PD {100 * curve.wadp:#.3g}%"
        shown.draws(label, x=result.subordination, y=curve.distress_rho)
        shown.lists(columns([result.at(curve, t.attach) for t in senior_first(DEAL.tranches)], rho=label))
    own, riskier = (figure(result.at(curve, DEAL.tranches[FOCUS].attach), "rho") for curve in result.by_pd[1:])
    shown.says(own, result.pool_rho, riskier)


def test_regions():
    shown, result = Shown(TABS["regions"]), engine.regions(DEAL)
    shown.says(*(figure(result.tranches[FOCUS], name) for name in ("rho_one_factor", "rho_regional")))
    shown.draws("one economy", x=result.subordination, y=result.one_factor.rho)
    shown.draws("regions", x=result.subordination, y=result.regional.rho)
    shown.lists(columns(senior_first(result.tranches), rho_one_factor="one economy", rho_regional="regions"))


def test_two_deals():
    other = engine.preset("clo")
    deal = DEAL.with_values({"pool.assets": [*other.pool.assets[:30], other.pool.assets[0].replace(name="Own")]})
    shown = Shown(TABS["two deals"], deal, {"diversification.other": "preset:clo"})
    result = engine.deal_pair(deal, other=other)
    pairs = [pair for pair in result.pairs if pair.name == "Mezzanine"]
    shown.says(30, result.deal.shared_weight, np.nanmax([pair.rho for pair in pairs]))
    shown.highlights("names", 30, 31, result.other.names)
    shown.highlights("this pool", result.deal.shared_weight)
    shown.highlights("other", result.other.shared_weight)
    rows = [[pair.rho for pair in result.pairs if pair.name == name] for name in result.deal.tranche_names]
    shown.draws("correlation", z=rows)
    shown.lists(columns(pairs[::-1], both_hit="both", rho="correlation", rho_apart="no name"))
    shown.lists(columns(result.largest_shared, weight="this pool", other_weight="other pool"))
