"""The Assets tab without a browser. Expected rows are found by plain loops over the assets."""

import random

import pytest

import engine
from dashboard.elements import Chart, Context
from dashboard.export.contents import assets_table
from dashboard.pages import located, panels
from dashboard.shell.sync import Place
from engine.core.errors import InputError
from engine.scenario import Shock, preset
from tests.enumeration import deal

# Moody's idealised five-year PDs are 16.12% for B1, 20.71% for B2, 27.05% for B3 and 48.75% for Caa2.
ROWS = [
    {"name": "Alder", "sector": "Retail", "notional": 40e6, "rating": "B-"},
    {"name": "birch", "sector": "Energy", "notional": 10e6, "rating": "CCC"},
    {"name": "Cedar, Inc.", "sector": "Retail", "notional": 30e6, "pd": 0.27, "lgd": 0.95},
    {"name": "Damson Capital", "sector": "Media", "notional": 5e6, "rating": "Ba2", "count": 2},
    {"name": "Elm", "sector": "Energy", "notional": 6e6, "rating": "B2"},
    {"name": "Fir", "notional": 4e6, "hazards": [0.01, 0.02, 0.03, 0.04, 0.07]},
]


def pool_of(rows):
    return deal([{"lgd": 0.55, "rho": 0.2} | row for row in rows], points=[0.2])


class Desk:
    """Works the tab through its controls, as the page does."""

    def __init__(self, scenario=None, options=None):
        self.context = Context(scenario or pool_of(ROWS), options or {})

    def control(self, key, place=("collateral", "assets")):
        return Place(*place).control(key, self.context)

    def send(self, key, value=None, place=("collateral", "assets")):
        self.context = self.control(key, place).apply(value)
        return self

    def grid(self, **sent):
        return self.send("assets", sent)

    def tick(self, *rows, on=True):
        return self.grid(tick=list(rows), on=on)

    def change(self, kind, amount=None):
        self.send("_assets.change", f"={kind}")
        return (self if amount is None else self.send("_assets.amount", amount)).send("assets.apply")

    def column(self, key):
        return [row[key] for row in self.control("assets").rows]

    def own(self, key):
        return [getattr(asset, key) for asset in self.context.scenario.pool.assets]

    @property
    def initials(self):
        return "".join(name[0].upper() for name in self.column("name"))

    @property
    def shock(self):
        return self.context.scenario.shock


def test_every_row_has_a_rating_on_the_pools_scale():
    assert Desk().column("rating") == ["B3", "Caa2", "B3 (implied)", "Ba2", "B2", "B1 (implied)"]
    on_sp = Desk(pool_of(ROWS).with_values({"pool.rating_scale": "sp"})).column("rating")
    assert [on_sp[row] for row in (0, 1, 3, 4)] == ["B-", "CCC", "BB", "B"]


@pytest.mark.parametrize(
    ("search", "found"),
    [
        *((words, "ABC") for words in ("Caa B3", "caa, b3", "Caa and B3", "CCC or B-")),
        *{"B": "ACEF", "Ba": "D", "BB": "D", "A": "", "cap": "D", "RETAIL": "AC", "cedar, inc": "C"}.items(),
    ],
)
def test_a_search_takes_ratings_of_any_agency_or_else_text(search, found):
    assert Desk().send("assets.search", search).initials == found


def test_filters_combine_and_the_subtotal_is_of_the_rows_shown():
    desk = Desk().grid(filter="sector", among=["Retail", "Media"]).grid(filter="notional", low="5m", high="30m")
    assert desk.initials == "CD"
    subtotal = desk.control("assets").subtotal
    assert [subtotal[key] for key in ("count", "notional", "size")] == ["3", "40.0m in all", "40.0%"]
    assert subtotal["lgd"] == "85.0%"  # (30 × 95% + 10 × 55%) / 40
    assert desk.grid(filter="rating", among=["B3"]).initials == "C"
    assert desk.grid(filter="name", text="x").control("assets").subtotal["lgd"] == "–"
    assert desk.send("assets.all").initials == "ABCDEF"
    assert desk.grid(filter="pd", low="20.71%", high="27.05%").initials == "ACE"


@pytest.mark.parametrize(("bounds", "cause"), [({"low": "50"}, "type the “%”"), ({"low": "1", "high": "0"}, "down to")])
def test_a_bad_range_is_refused(bounds, cause):
    with pytest.raises(InputError, match=cause):
        Desk().grid(filter="lgd", **bounds)


def test_a_heading_sorts_then_reverses_then_lets_go():
    desk = Desk()
    assert [desk.grid(sort="notional").initials for _ in range(3)] == ["ACBEDF", "FDEBCA", "ABCDEF"]
    assert [desk.grid(sort=key).initials for key in ("rating", "name", "sector")] == ["BACEFD", "ABCDEF", "BEDACF"]


def test_released_options_keep_their_meaning_and_unfit_ones_are_passed_over():
    assert Desk(options={"assets.order": "pd", "assets.search": "retail"}).initials == "AC"
    unfit = {"assets.order": "file", "assets.filters": {"lgd": {"low": "x", "among": 3}, "gone": {}, "name": 1}}
    assert Desk(options=unfit).initials == "ABCDEF"
    assert located("collateral/drivers") == ("tranching", "drivers", {"drivers.of": "pool"})


@pytest.mark.parametrize("seed", range(5))
def test_a_change_falls_on_the_rows_filtered_on_every_page_and_on_no_others(seed):
    draw, assets = random.Random(seed), preset("clo").pool.assets
    sectors, least = draw.sample(preset("clo").pool.sectors, 20), draw.randrange(1_000_000)
    desk = Desk(preset("clo")).grid(filter="sector", among=sectors).grid(filter="notional", low=str(least))
    desk.grid(sort=draw.choice(["pd", "lgd", "name"])).grid(tick="all", on=True)
    spared = draw.choice(desk.control("assets").ids)
    desk.tick(spared, on=False).change("multiply.notional", "2")
    doubled = [a.sector in sectors and a.notional >= least and row != spared for row, a in enumerate(assets)]
    assert sum(doubled) > 100
    assert desk.own("notional") == [a.notional * (1 + twice) for a, twice in zip(assets, doubled, strict=True)]


def test_adding_stops_at_the_limit_and_says_so():
    desk = Desk().grid(filter="sector", among=["Retail"]).change("add.lgd")
    assert desk.own("lgd") == [0.65, 0.55, 1, 0.55, 0.55, 0.55]
    assert "1 of them stopped" in desk.context.notice


def test_a_rating_that_is_set_displaces_the_pd_and_a_scaled_pd_keeps_its_timing():
    assert Desk().tick(2, 5).change("set.rating", "B2").column("pd")[2::3] == [0.2071, 0.2071]
    desk = Desk().tick(0, 5).change("multiply.pd", "2")
    assert desk.own("pd")[0] == 0.541
    assert desk.own("hazards")[5][:2] == pytest.approx([0.02, 1 - (1 - 2 * (1 - 0.99 * 0.98)) / 0.98])


@pytest.mark.parametrize(
    ("kind", "amount", "cause"),
    [("add.lgd", "10", "type the “%”"), ("set.rating", "Good", "Good"), ("set.notional", "0", "notional is zero")],
)
def test_a_bad_amount_is_refused(kind, amount, cause):
    with pytest.raises(InputError, match=cause):
        Desk().change(kind, amount)


def test_a_second_press_reaches_no_other_rows():
    desk = Desk().tick(0, 1).send("assets.remove")
    assert desk.initials == "CDEF"
    with pytest.raises(InputError, match="Tick the rows"):
        desk.send("assets.remove")
    desk = Desk().grid(filter="lgd", high="60%").tick(0).change("add.lgd")
    with pytest.raises(InputError, match="No row is chosen"):
        desk.send("assets.apply")


def test_ticks_lapse_when_the_rows_are_others():
    desk = Desk().tick(0).send("assets.add")
    assert not any(desk.control("assets").ticked)
    assert not any(Desk(pool_of(ROWS[::-1]), Desk().tick(0).context.options).control("assets").ticked)


def test_an_edit_misses_no_row_that_has_moved_beside_its_namesake():
    desk = Desk(pool_of([{"name": "Twin", "pd": 0.1}, {"name": "Twin", "pd": 0.2}])).grid(sort="pd")
    with pytest.raises(InputError, match="rows had moved"):
        desk.grid(row=0, field="lgd", text="10%", seen={"name": "Twin", "_id": 0})
    assert desk.grid(row=0, field="lgd", text="10%", seen={"name": "Twin", "_id": 1}).own("lgd") == [0.55, 0.1]


def test_a_shock_goes_by_pool_sector_or_name():
    assert Desk().change("pd_multiplier").change("pd_multiplier", "1.5").shock == Shock(pd_multiplier=3)
    desk = Desk().grid(filter="sector", among=["Retail", "Energy"]).send("assets.apply")
    assert desk.shock == Shock(by_sector=[{"sectors": ["Energy", "Retail"], "downgrade": 1}])
    assert desk.column("shocked_rating") == ["Caa1", "Caa3", "Caa1", "B3"]
    assert desk.context.scenario.pool == pool_of(ROWS).pool
    desk = Desk().tick(0, 1).change("lgd_add", "5%").change("default")
    assert desk.shock == Shock(by_name=[{"names": ["Alder", "birch"], "lgd_add": 0.05}], defaults=["Alder", "birch"])
    assert desk.column("shocked_lgd")[:3] == [0.6, 0.6, 0.95]


@pytest.mark.parametrize(
    ("names", "cause"), [(["", "B"], "have none"), (["A", "A"], "other rows named"), (range(1002), "1,000 names")]
)
def test_a_shock_that_could_not_find_just_these_rows_is_refused(names, cause):
    desk = Desk(pool_of([{"name": str(name), "pd": 0.1} for name in names])).grid(tick="all", on=True)
    with pytest.raises(InputError, match=cause):
        desk.tick(1, on=False).send("assets.apply")


def test_a_paste_follows_the_order_shown_and_runs_past_the_page():
    desk = Desk(preset("clo")).grid(sort="name").grid(sort="name")
    desk.grid(row=10, field="lgd", pasted="".join(f"{row / 1000}\t0,3\n" for row in range(150)))
    assert desk.own("lgd")[40:190] == [row / 1000 for row in reversed(range(150))]
    assert desk.context.scenario.pool.assets[190:] == preset("clo").pool.assets[190:]
    with pytest.raises(InputError, match="room for 190"):
        desk.grid(row=10, field="lgd", pasted="0.5\n" * 191)


def test_pasting_what_is_shown_changes_nothing_and_a_pd_beside_a_rating_stays():
    grid = Desk().control("assets")
    shown = "\n".join("\t".join(field.entry(row[key]) for key, field in grid.fields.items()) for row in grid.rows)
    assert Desk().grid(row=0, field="name", pasted=shown).context.scenario == pool_of(ROWS)
    desk = Desk().grid(row=1, field="rating", pasted="\t3%\nB1\t27%\nBa1\t")
    assert (desk.own("rating")[1:4], desk.own("pd")[1:4]) == ([None, "B1", "Ba1"], [0.03, 0.27, None])
    with pytest.raises(InputError, match=r"Row 2 \(birch\), Rating: “Good”.*Nothing was pasted"):
        Desk().grid(row=0, field="rating", pasted="B1\nGood")


@pytest.mark.parametrize(
    "scenario",
    [
        pool_of(ROWS),
        pool_of(ROWS).replace(shock={"by_sector": [{"sectors": ["Retail"], "downgrade": 2}]}),
        pool_of([{"notional": size, "pd": 0.1} for size in (1, 2, 3, 5, 89)]),
    ],
    ids=["plain", "shocked", "sizes on the edges of bands"],
)
def test_each_bar_opens_the_names_that_it_counts(scenario):
    made, tail = engine.composition(scenario), engine.drivers(scenario).tranches[1]
    groups = {
        ("collateral", "makeup"): [made.by_rating, made.by_size, made.by_sector],
        ("tranching", "drivers"): [tail.names.top, tail.sectors.top],
    }
    for place, splits in groups.items():
        view = panels(place[0])[place[1]].view(Context(scenario, {"tranche": 1}))
        for chart, buckets in zip((block for block in view.blocks if isinstance(block, Chart)), splits, strict=False):
            for bar, bucket in zip(chart.data[1]["customdata"], buckets, strict=True):
                desk = Desk(scenario, {"assets.search": "Elm"}).send(chart.clicks, bar, place)
                assert desk.context.destination == "/collateral?tab=assets"
                assert sum(desk.column("count")) == bucket.names


def test_a_pool_of_tranches_can_lose_all_its_own_rows_and_take_another():
    desk = Desk(preset("abs-cdo")).grid(tick="all", on=True).send("assets.remove")
    assert desk.control("assets") is None
    desk.send("assets.add").send("assets.apply")
    assert desk.shock == Shock(by_name=[{"names": ["New name 1"], "downgrade": 1}])


def test_a_term_gets_its_column_once_a_row_states_it():
    desk = Desk()
    assert "maturity" not in desk.control("assets").fields
    desk.tick(0, 1).change("set.maturity", "2.5")
    assert desk.column("maturity") == [2.5, 2.5, None, None, None, None]
    desk.tick(0, 1, on=False).change("add.maturity", "1")
    assert desk.own("maturity") == [3.5, 3.5, None, None, None, None]
    assert desk.context.notice == "Added 1 to maturity in 2 rows."
    with pytest.raises(InputError, match="None of these rows has a coupon"):
        desk.change("add.coupon", "1%")
    with pytest.raises(InputError, match="bullet, linear, annuity"):
        desk.change("set.amortisation", "balloon")


def test_a_margin_replaces_a_coupon():
    desk = Desk(pool_of([ROWS[0] | {"coupon": 0.07}, ROWS[1] | {"margin": 0.04}]))
    assert (desk.column("coupon"), desk.column("margin")) == ([0.07, None], [None, 0.04])
    desk.grid(row=0, field="margin", text="350 bp").grid(row=1, field="margin", text="")
    assert (desk.own("coupon"), desk.own("margin")) == ([None, None], [pytest.approx(0.035), 0])


def test_an_obligors_facilities_are_found_and_sized_together():
    desk = Desk(pool_of([ROWS[0] | {"obligor": "Group"}, ROWS[1] | {"obligor": "Group"}, ROWS[2]]))
    assert desk.column("size") == ["62.5%", "62.5%", "37.5%"]
    assert desk.send("assets.search", "group").initials == "AB"


def test_the_exports_and_a_short_pool_show_the_terms():
    short = pool_of([row | {"maturity": 1.5, "margin": 0.04} for row in ROWS])
    table = assets_table("Pool", short.pool.assets, 5)
    assert dict(zip([column.label for column in table.columns], table.rows[0], strict=True))["Maturity in years"] == 1.5
    assert "Coupon" not in [column.label for column in table.columns]
    for page, tab in (("overview", "glance"), ("tranching", "profiles")):
        notes = [" ".join(panels(page)[tab].view(Context(each)).notes) for each in (short, pool_of(ROWS))]
        assert ["at risk for about 1.50 years" in text for text in notes] == [True, False]
