"""Changing the tranches that a pool or a portfolio holds, while keeping its list of deals in step."""

import json
from collections.abc import Sequence
from itertools import count

from engine.ratings.scales import IDEALISED_LGD
from engine.scenario.names import obligor_key
from engine.scenario.pool import Asset, Deal, Holding, Pool
from engine.scenario.portfolio import Portfolio
from engine.scenario.scenario import Scenario
from engine.scenario.tranche import Tranche

_BOND_RHO = 0.2


def add_holding(scenario: Scenario, source: Scenario, tranche: Tranche, notional: float) -> Scenario:
    """Put `notional` of a tranche of the deal `source` into the pool. The deal is copied, without its shock.

    scenario: the deal whose pool takes the tranche.
    source, tranche: the other deal, and the slice of it that is held.
    notional: in the currency of the pool's assets.
    Returns: a changed copy of `scenario`.

    >>> clo = preset("clo")
    >>> add_holding(preset("sample"), clo, clo.tranches[2], notional=25).pool.holdings[0].name
    'Class D'
    """
    holding, deals = _held(scenario, scenario.pool.deals, source, tranche, notional)
    return scenario.with_pool(scenario.pool.replace(holdings=[*scenario.pool.holdings, holding], deals=deals))


def add_position(scenario: Scenario, source: Scenario, tranche: Tranche, notional: float) -> Scenario:
    """Put `notional` of a tranche of the deal `source` into the portfolio. The deal is copied, without its shock.

    scenario: the one whose `portfolio` takes the tranche.
    source, tranche: the deal, and the slice of it that is held.
    notional: in the book's currency.
    Returns: a changed copy of `scenario`.

    >>> clo = preset("clo")
    >>> add_position(clo, clo, clo.tranches[2], notional=5e6).portfolio.positions[0].name
    'Class D'
    """
    book = scenario.portfolio
    position, deals = _held(scenario, book.deals, source, tranche, notional)
    return scenario.with_portfolio(book.replace(positions=[*book.positions, position], deals=deals))


def add_bond(scenario: Scenario, name: str, rating: str, notional: float) -> Scenario:
    """Put a single bond into the portfolio. An issuer that the book already has brings its terms, whatever `rating`.

    scenario: the one whose `portfolio` takes the bond.
    name, rating: the issuer's. The rating is in Moody's or S&P's symbols.
    notional: in the book's currency.
    Returns: a changed copy of `scenario`.

    >>> add_bond(preset(), "Issuer A", "Baa2", notional=1e6).portfolio.bonds[0].notional
    1000000.0
    """
    book = scenario.portfolio
    name = name or next(free for number in count(1) if not known_issuer(book, free := f"Bond {number}"))
    if issuer := known_issuer(book, name):
        bond = issuer.replace(notional=notional)
    else:
        terms = {"name": name, "rating": rating, "notional": notional, "lgd": IDEALISED_LGD, "rho": _BOND_RHO}
        bond = Asset.from_dict(terms)
    # Rows are distinct obligors, so more of an issuer goes on the row that it has.
    for row, other in enumerate(book.bonds):
        if other is issuer:
            return scenario.with_values({f"portfolio.bonds.{row}.notional": other.notional + notional})
    return scenario.with_portfolio(book.replace(bonds=[*book.bonds, bond]))


def known_issuer(book: Portfolio, name: str) -> Asset | None:
    key = obligor_key(name)
    return next((a for a in book.all_assets if a.count == 1 and obligor_key(a.name) == key), None) if key else None


def keeping_portfolio(opened: Scenario, previous: Scenario) -> Scenario:
    """`opened`, with the book of `previous` if it has none: a book is built from several deals, one after another."""
    if previous.portfolio.is_empty or not opened.portfolio.is_empty:
        return opened
    return opened.with_portfolio(previous.with_horizon(opened.horizon).portfolio)


def pool_holding(pool: Pool, holdings: Sequence[Holding]) -> Pool:
    """The pool with these holdings, and only the deals that they need."""
    return pool.replace(holdings=holdings, deals=_needed(pool.deals, holdings))


def portfolio_holding(book: Portfolio, positions: Sequence[Holding]) -> Portfolio:
    """The portfolio with these positions, and only the deals that they need."""
    return book.replace(positions=positions, deals=_needed(book.deals, positions))


def _needed(deals: Sequence[Deal], holdings: Sequence[Holding]) -> list[Deal]:
    return [deal for deal in deals if any(holding.deal == deal.name for holding in holdings)]


def _held(
    scenario: Scenario, deals: Sequence[Deal], source: Scenario, tranche: Tranche, notional: float
) -> tuple[Holding, list[Deal]]:
    """A deal that is listed already is used again. Another deal of the same name gets a number."""
    pool = (source if source.horizon == scenario.horizon else source.with_horizon(scenario.horizon)).pool
    listed, title = {deal.name: deal for deal in deals}, source.name or "Untitled deal"
    names = (title if number == 1 else f"{title[:290]} ({number})" for number in count(1))
    name = next(name for name in names if name not in listed or _same_pool(listed[name].pool, pool))
    listed.setdefault(name, Deal.from_dict({"name": name, "pool": pool}))
    return Holding.from_dict(dict(tranche) | {"deal": name, "notional": notional}), list(listed.values())


def _same_pool(one: Pool, other: Pool) -> bool:
    """But for the last digits of PDs, which depend on the horizons that a pool has been restated through."""

    def rounded(pool: Pool) -> object:
        return json.loads(pool.model_dump_json(exclude_defaults=True), parse_float=lambda text: f"{float(text):.9g}")

    return one.digest == other.digest or rounded(one) == rounded(other)
