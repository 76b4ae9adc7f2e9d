"""Independently computed figures for a CDO-squared, each with its deal, to compute beside our own."""

from engine.published.case import Case, Figure
from engine.scenario import Asset, Deal, Holding, Pool, Scenario
from engine.scenario.presets import stack

_SOURCE = "An independent calculation; “Systematic Risk of CDOs and CDO Arbitrage”, section 5.2, gives no figures"

# ρ, ω, the inner tranche's hitting probability, and each outer tranche's hitting probability and expected loss.
_TABLE = (
    (0.04, 0.0, 0.02074, ((0.56753, 0.072317), (0.00001, 0.0), (0.0, 0.0))),
    (0.20, 0.5, 0.09373, ((0.64187, 0.363425), (0.21552, 0.154343), (0.11101, 0.014966))),
    (0.20, 1.0, 0.09373, ((0.25362, 0.153813), (0.11578, 0.099896), (0.08771, 0.032970))),
)


def cdo_squared(rho: float, omega: float) -> Scenario:
    """The 6–12% tranches of 40 pools, each a sector of its own with 100 names, PD 5% and LGD 50%."""
    names = [f"Pool {number + 1}" for number in range(40)]
    pools = (Pool(assets=(Asset(count=100, pd=0.05, lgd=0.5, rho=rho, sector=name),)) for name in names)
    deals = tuple(Deal(name=name, pool=pool, inherits_factors=True) for name, pool in zip(names, pools, strict=True))
    holdings = tuple(Holding(deal=name, attach=0.06, detach=0.12) for name in names)
    return Scenario(pool=Pool(holdings=holdings, deals=deals, omega=omega), tranches=stack([""] * 3, (0.06, 0.12)))


def published_cases() -> list[Case]:
    cases = []
    for rho, omega, inner_hit, outer in _TABLE:
        deal = cdo_squared(rho, omega)
        figures = [Figure("Inner tranche, hit", "holdings.0.hit_probability", inner_hit, 5)]
        for row, (tranche, (hit, loss)) in enumerate(zip(deal.tranches, outer, strict=True)):
            figures.append(Figure(f"{tranche.label}, hit", f"tranches.{row}.hit_probability", hit, 5))
            figures.append(Figure(f"{tranche.label}, expected loss", f"tranches.{row}.expected_loss", loss, 6))
        cases.append(Case(_SOURCE, f"CDO-squared, ρ {rho:g} and ω {omega:g}", "look_through", deal, figures))
    return cases
