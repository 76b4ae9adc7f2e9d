"""The pool in a sentence and a few figures."""

from dashboard.elements import COUNT, MONEY, PERCENT, Stat
from dashboard.elements.money import money_of
from dashboard.elements.units import measured, years
from engine.analyses.single_period.composition import Summary
from engine.loss.choice import cycle_of
from engine.scenario import Scenario


def cycle_moves_the_loss(scenario: Scenario) -> bool:
    """Whether the pool's expected loss is no longer that of its names' PDs and LGDs, which its make-up adds up."""
    cycle = cycle_of(scenario)
    return cycle is not None and not cycle.keeps_expected_loss


def pool_finding(pool: Summary, scenario: Scenario) -> str:
    names = "One name" if pool.names == 1 else f"{pool.names:,} names"
    sectors = f" in {pool.sectors} sectors" if pool.sectors > 1 else ""
    loss = money_of(scenario).with_percent(measured(pool, "expected_loss"))
    return (
        f"{names}{sectors}, rated {pool.rating} on average, with an expected loss of "
        f"{loss} of the pool over {years(scenario.horizon)}."
    )


def pool_stats(pool: Summary, horizon: int) -> list[Stat]:
    return [
        Stat("Notional", MONEY.show(pool.notional), f"largest name {PERCENT.show(pool.largest_weight)}"),
        Stat("Effective names", COUNT.show(pool.effective_names), f"of {pool.names:,}"),
        Stat("Weighted PD", PERCENT.show(pool.wadp), f"over {years(horizon)}"),
        Stat("Weighted LGD", PERCENT.show(pool.lgd), "by notional"),
        Stat("WARF", COUNT.show(pool.warf), f"nearest to {pool.rating}"),
    ]
