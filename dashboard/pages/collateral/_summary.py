"""The pool in a sentence and a few figures."""

from dashboard.elements import COUNT, MONEY, PERCENT, Stat
from dashboard.elements.units import years
from engine.analyses.single_period.composition import Summary


def pool_finding(pool: Summary, horizon: int) -> str:
    names = "One name" if pool.names == 1 else f"{pool.names:,} names"
    sectors = f" in {pool.sectors} sectors" if pool.sectors > 1 else ""
    return (
        f"{names}{sectors}, rated {pool.rating} on average, with an expected loss of "
        f"{PERCENT.of(pool, 'expected_loss')} of the pool over {years(horizon)}."
    )


def pool_stats(pool: Summary, horizon: int) -> list[Stat]:
    return [
        Stat("Notional", MONEY.show(pool.notional), f"largest name {PERCENT.show(pool.largest_weight)}"),
        Stat("Effective names", COUNT.show(pool.effective_names), f"of {pool.names:,}"),
        Stat("Weighted PD", PERCENT.show(pool.wadp), f"over {years(horizon)}"),
        Stat("Weighted LGD", PERCENT.show(pool.lgd), "by notional"),
        Stat("WARF", COUNT.show(pool.warf), f"nearest to {pool.rating}"),
    ]
