"""Which work is large enough for a team's workers."""

import pytest

from dashboard.elements import Context
from dashboard.jobs.task import Task
from dashboard.pages import pages, panels
from dashboard.store.deals import Deals
from engine.scenario import preset


def with_rows(rows, sectors=1):
    assets = [{"pd": 0.05, "lgd": 0.6, "rho": 0.2, "sector": str(row % sectors)} for row in range(rows)]
    return preset().with_values({"pool.assets": assets})


def is_large(place, deal, **more):
    return Task(*place.split("/"), Context(deal, **more)).is_large


def test_only_the_sample_book_is_large_on_the_sample_deal():
    large = {page for page in pages() for tab in panels(page) if is_large(f"{page}/{tab}", preset())}
    assert large == {"portfolio"}


@pytest.mark.parametrize(
    ("place", "small", "large"),
    [
        ("tranching/profiles", with_rows(200), with_rows(20_000)),
        ("diversification/overlap", with_rows(200), with_rows(200, sectors=100)),
        ("pricing/prices", preset(), preset().with_values({"pool.assets.0.count": 2_000_000})),
        ("stress/outlook", with_rows(200), with_rows(200).replace(horizon=30)),
        ("stress/scenarios", preset(), preset().with_values({"simulation.paths": 2**20})),
        ("deals/report", preset(), with_rows(2000)),
    ],
    ids=["rows", "sectors", "names", "horizon", "paths", "the report's parts"],
)
def test_the_same_tab_is_small_or_large_by_its_deal(place, small, large):
    assert (is_large(place, small), is_large(place, large)) == (False, True)


def test_paths_and_other_deals_count_only_where_the_view_uses_them():
    assert not is_large("tranching/profiles", preset().with_values({"simulation.paths": 2**20}))
    deals = Deals("owner of a large deal")
    picked = {"deals": deals, "options": {"compare.deals": [f"saved:{deals.library.save(with_rows(5000)).id}"]}}
    assert is_large("compare/risk", preset(), **picked)
    assert not is_large("tranching/profiles", preset(), **picked)
