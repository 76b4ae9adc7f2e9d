"""The Collateral and Portfolio pages, and the drivers of a loss, show each figure under its own name."""

from collections import Counter

import numpy as np
import pytest

import engine
from dashboard.elements import Estimate
from dashboard.elements.units import value_of
from tests.enumeration import inexact_deals
from tests.views import DEAL, FOCUS, Shown, columns, figure, figures, senior_first

TABS = {
    "make-up": "collateral/makeup",
    "drivers": "tranching/drivers",
    "tranches held": "collateral/holdings",
    "tail": "portfolio/tail",
    "contributions": "portfolio/contributions",
    "correlation": "portfolio/correlation",
    "underlying": "portfolio/underlying",
    "positions": "portfolio/positions",
}

HOLDER, BOOK = inexact_deals()["simulated"], inexact_deals()["sectors"]
BOOKS_PAR = 2 + 3 + 4
TAIL_WORDS = {"expected_loss": "expected loss", "var": "VaR", "es": r"\bES\b|shortfall"}


def draws_tail(shown, series, loss, risk):
    likely = risk.exceedance >= 1e-5
    shown.draws(series, x=loss[likely], y=risk.exceedance[likely])


def test_the_make_up_is_that_of_the_rows():
    shown, tail = Shown(TABS["make-up"]), engine.pool(DEAL).pool
    sizes, pds, sectors = (
        np.array([getattr(a, key) for a in DEAL.pool.assets]) for key in ("notional", "pd", "sector")
    )
    weights = sizes / sizes.sum()
    shown.says(42, 3, 0.6 * weights @ pds)
    shown.highlights("notional", 3 * sizes.sum(), weights.max() / 3)
    shown.highlights("effective", round(3 / (weights @ weights)), 42)
    shown.highlights("PD", weights @ pds)
    shown.highlights("LGD", 0.6)
    shown.highlights("VaR", tail.var, tail.es)
    inside = np.array([sectors == bucket.name for bucket in engine.composition(DEAL).by_sector])
    shown.draws("notional", "sector", y=inside @ weights)
    shown.draws("expected loss", "sector", y=inside @ (weights * pds) / (weights @ pds))


@pytest.mark.parametrize("loss", ["pool", "tranche"])
def test_drivers(loss):
    shown, result = Shown(TABS["drivers"], options={"drivers.of": loss}), engine.drivers(DEAL, top=10)
    whole = result.shortfall if loss == "pool" else result.tranches[FOCUS]
    shown.says(whole.total, whole.sectors.top[0].share, whole.sectors.top[0].weight, whole.names.top_share)
    for kind, top in {"name": whole.names.top, "sector": whole.sectors.top}.items():
        shares, weights = figures(top, "contribution").value / whole.total, figures(top, "weight").value
        shown.draws("expected", kind, x=shares)
        shown.draws("notional", kind, x=weights)
        words = {"weight": "notional", "contribution": "contribution", "share": "total", "intensity": "size"}
        shown.lists(columns(top, **words), kind, rows=slice(len(top)))


def test_a_drivers_amount_of_the_whole_pools_loss_is_its_own_expected_loss():
    """Two tranches split the pool, and between them bear all that each name loses."""
    deal = DEAL.replace(tranches=[{"attach": 0, "detach": 0.1}, {"attach": 0.1, "detach": 1}])
    amounts = Counter()
    for focus in (0, 1):
        table = Shown(TABS["drivers"], deal, {"tranche": focus, "drivers.top": 50}).view.blocks[2]
        place = [column.label for column in table.columns].index("Contribution")
        amounts.update({row[0]: value_of(row[place]) for row in table.rows})
    assert amounts == pytest.approx({a.name: 3 * a.notional * a.pd * a.lgd for a in deal.pool.assets}, rel=1e-3)


def test_the_top_ten_rows_of_three_names_are_thirty_names():
    assert "The top 30 names bring" in Shown(TABS["drivers"]).view.finding


def test_tranches_held():
    shown, result = Shown(TABS["tranches held"], HOLDER), engine.look_through(HOLDER)
    stack, pools = senior_first(result.tranches, HOLDER), [result.pool, result.rated_bonds, result.loan_equivalents]
    shown.says(figure(result.pool, "var"), figure(result.rated_bonds, "var"))
    ways = [stack, [t.rated_bonds for t in stack], [t.loan_equivalents for t in stack]]
    words = [("through", "$"), ("bonds", ".*bonds"), ("equivalents", ".*equivalents")]
    for (series, column), pool, risks in zip(words, pools, ways, strict=True):
        draws_tail(shown, series, result.loss, pool)
        shown.draws(series, y=figures(risks, "expected_loss"))
        rated = {f"rating{column}": [risk.rating for risk in risks]}
        shown.lists(columns(risks, expected_loss=f"EL{column}", hit_probability=f"hit{column}") | rated)
    shown.lists(columns(pools, **TAIL_WORDS))
    equivalent = {"equivalent_pd": "PD", "equivalent_lgd": "LGD", "equivalent_rho": "ρ"}
    shown.lists(columns(result.holdings, weight="share", hit_probability="hit", expected_loss="loss", **equivalent))


def test_the_books_tail():
    shown, result = Shown(TABS["tail"], BOOK), engine.portfolio(BOOK)
    book, bonds = result.book, result.as_bonds
    shown.says(figure(book, "es"), figure(bonds, "es"))
    for name, word in TAIL_WORDS.items():
        shown.highlights(word, figure(book, name), figure(book, name).times(BOOKS_PAR), figure(bonds, name))
    shown.marks("1 in", 1 - BOOK.confidence)
    draws_tail(shown, "book", result.loss, book)
    draws_tail(shown, "bonds", result.loss, bonds)
    shown.lists(columns([book, bonds], average_correlation="correlation", **TAIL_WORDS))


def test_positions():
    shown, result = Shown(TABS["positions"], BOOK), engine.portfolio(BOOK)
    shown.says(result.notional, figure(result.book, "expected_loss"))
    shown.lists(columns(result.positions, notional="notional", hit_probability="hit", expected_loss="loss"))
    loss, sizes = figures(result.positions, "expected_loss"), figures(result.positions, "notional").value
    shown.lists({"amount": Estimate(sizes * loss.value, sizes * loss.error)})


def test_contributions():
    shown, result = Shown(TABS["contributions"], BOOK), engine.portfolio(BOOK)
    ranked = sorted(result.positions, key=lambda position: -position.es_share)
    shown.says(figure(ranked[0], "es_share"), ranked[0].weight)
    shown.draws("shortfall", x=figures(ranked, "es_share"))
    shown.draws("notional", x=figures(ranked, "weight"))
    words = {"el_contribution": "expected loss", "var_contribution": "VaR", "es_contribution": r"ES \d"}
    shown.lists(columns(ranked, weight="notional", es_contribution_as_bond="bonds", **words), rows=slice(1, None))
    shown.lists({"amount": figures(ranked, "es_contribution").times(BOOKS_PAR)}, rows=slice(1, None))
    shown.lists(columns([result.book], **TAIL_WORDS) | columns([result.as_bonds], es="bonds"), rows=slice(1))


def test_correlations_between_positions():
    shown, result = Shown(TABS["correlation"], BOOK), engine.portfolio(BOOK)
    shown.says(figure(result.book, "average_correlation"), figure(result.as_bonds, "average_correlation"))
    shown.draws("correlation", z=result.correlation)
    pairs = sorted(zip(*np.triu_indices(len(result.positions), 1), strict=True), key=lambda ij: -result.correlation[ij])
    shown.lists({"correlation": figure(result, "correlation", tuple(np.transpose(pairs)))})


def test_names_and_sectors_below_the_book():
    shown, result = Shown(TABS["underlying"], BOOK), engine.portfolio(BOOK)
    leaders = (figure(parts[0], "es_share") for parts in (result.sectors, result.largest_names))
    shown.says(*leaders)
    assert f"are {result.names} names, {result.shared_names} of them" in shown.view.notes[0]
    for kind, parts in {"name": result.largest_names, "sector": result.sectors}.items():
        charted = Shown(TABS["underlying"], BOOK, {"portfolio.by": kind})
        charted.draws("shortfall", kind, x=figures(parts[:20], "es_share"))
        charted.draws("notional", kind, x=figures(parts[:20], "weight"))
        shown.lists(columns(parts, pools="pools", weight="notional", es_share="share"), kind)
