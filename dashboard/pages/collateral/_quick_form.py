"""A few fields that describe a pool of equal names."""

from collections.abc import Sequence
from typing import Any

from dashboard.elements import COUNT, PERCENT, Binding, Button, Context, Control, Hint, Number, Slider
from dashboard.elements.short_pool import short_life
from dashboard.elements.units import years
from engine.analyses.single_period.composition import composition
from engine.core.errors import InputError
from engine.core.limits import MAX_NAMES, MAX_SECTORS
from engine.scenario import Asset, Pool, Shock
from engine.scenario.pool import terms_stated


def quick_form(context: Context) -> Sequence[Control]:
    pool = context.scenario.pool
    if not _is_uniform(pool):
        return [
            Hint("This pool's names differ. The form starts from equal names with its averages.", "quick.hint"),
            Button("Make the names equal", "quick.start", lambda: _averaged(context)),
        ]
    terms, names, sectors = pool.assets[0], sum(asset.count for asset in pool.assets), len(pool.sectors)

    def set_terms(**changes: Any) -> Context:
        return context.with_values({"pool.assets": [asset.replace(**changes) for asset in pool.assets]})

    return [
        Number(
            "Number of names",
            Binding("quick.names", names, lambda count: _uniform(context, terms, count, min(sectors, count))),
            COUNT,
            1,
            MAX_NAMES,
            slider=Slider(10, 10_000, 0.02, log=True),
        ),
        Number(
            "Default probability",
            Binding("quick.pd", terms.pd, lambda pd: set_terms(pd=pd, rating=None)),
            PERCENT,
            0,
            1,
            slider=Slider(0.001, 0.5, 0.02, log=True),
            help=f"The PD of each name over {years(context.scenario.horizon)}.",
        ),
        Number(
            "Loss given default",
            Binding("quick.lgd", terms.lgd, lambda lgd: set_terms(lgd=lgd)),
            PERCENT,
            0,
            1,
            slider=Slider(0, 1, 0.01),
            help="LGD: the share of a name's notional that is lost when it defaults.",
        ),
        Number(
            "Number of sectors",
            Binding("quick.sectors", sectors, lambda count: _uniform(context, terms, names, count)),
            COUNT,
            1,
            MAX_SECTORS,
        ),
    ]


def _is_uniform(pool: Pool) -> bool:
    """One row a sector, all on the same terms. A tape's named rows don't count: the form would drop their names."""
    if len(pool.assets) != len(pool.sectors) or pool.holdings:
        return False
    keys = ("notional", "pd", "lgd", "rho", *terms_stated(pool.assets))
    terms = {tuple(getattr(asset, key) for key in keys) for asset in pool.assets}
    return len(terms) == 1 and pool.assets[0].pd is not None and "obligor" not in keys


def _averaged(context: Context) -> Context:
    summary = composition(context.scenario.replace(shock=Shock())).pool
    pd, lgd, rho = (float(f"{value:.4g}") for value in (summary.wadp, summary.lgd, summary.rho))
    terms = Asset(notional=summary.notional / summary.names, pd=pd, lgd=lgd, rho=rho)
    if (life := short_life(context.scenario, 1)) is not None:
        terms = terms.replace(maturity=round(life, 2))
    averaged = _uniform(context, terms, summary.names, summary.sectors).with_values({"notes": ()})
    return averaged.saying("The pool now has equal names. Undo brings the old one back.")


def _uniform(context: Context, terms: Asset, names: int, sectors: int) -> Context:
    if sectors > names:
        raise InputError(f"{names:,} names can fill at most {names:,} sectors.")
    old = context.scenario.pool
    counts = [names // sectors + (index < names % sectors) for index in range(sectors)]
    if len(old.assets) == sectors and _is_uniform(old):
        assets = [asset.replace(count=count) for asset, count in zip(old.assets, counts, strict=True)]
    else:
        labels = [f"Sector {index + 1}" for index in range(sectors)]
        assets = [terms.replace(name=f"{s} names", sector=s, count=n) for s, n in zip(labels, counts, strict=True)]
    pool = Pool(assets=tuple(assets), omega=old.omega, copula=old.copula, rating_scale=old.rating_scale)
    return context.with_scenario(context.scenario.with_pool(pool))
