"""Tranches of other deals in the pool: looked through, beside the two shortcuts."""

import math
from collections.abc import Sequence

from dashboard.charts.holdings import (
    AS_EQUIVALENTS,
    AS_RATED_BONDS,
    LOOKED_THROUGH,
    look_through_tail_chart,
    shortcut_chart,
)
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import (
    COUNT,
    NUMBER,
    PERCENT,
    Button,
    Chart,
    Column,
    Context,
    Control,
    Panel,
    Section,
    Table,
    View,
)
from dashboard.elements.keeping import with_new_deal
from dashboard.elements.shared import confidence_control, horizon_control, senior_first
from dashboard.elements.units import figures, measured, one_in, years
from dashboard.elements.view import Cell
from dashboard.pages._holdings import holding_title, holdings_grid, tranche_adder
from dashboard.pages._pool_controls import correlation_controls
from engine.analyses.held.look_through import LookThrough, look_through
from engine.loss.risk import Risk
from engine.ratings.scales import IDEALISED_LGD
from engine.scenario import Holding, Scenario, Tranche, preset
from engine.scenario.holdings import add_holding, keeping_portfolio, pool_holding

_EXAMPLE = "abs-cdo"


def view(context: Context) -> View:
    is_example = not context.scenario.pool.holdings
    scenario = preset(_EXAMPLE).in_model(context.scenario.model) if is_example else context.scenario
    result = look_through(scenario)
    blocks: list[Chart | Table] = [look_through_tail_chart(result, span=7 if result.tranches else 12)]
    if result.tranches:
        blocks += [shortcut_chart(result, senior_first(scenario), span=5), _tranche_table(scenario, result)]
    example = (
        f"This pool holds no tranches, so this tab shows an example, “{scenario.name}”. Open it, or add a tranche."
    )
    return View(
        _finding(result),
        [*blocks, _pool_table(result), _holdings_table(result)],
        notes=_notes(result),
        warning=example if is_example else "",
    )


def _finding(result: LookThrough) -> str:
    finding = (
        f"At {one_in(1 - result.confidence)} the pool loses {PERCENT.of(result.pool, 'var')} over "
        f"{years(result.horizon)}; with its tranches taken for bonds of their ratings, that would seem to be "
        f"{PERCENT.of(result.rated_bonds, 'var')}."
    )
    worst = max(result.tranches, key=lambda tranche: (tranche.notches_flattered, tranche.attach), default=None)
    if worst and worst.notches_flattered > 0:
        finding += f" That shortcut rates {worst.name} {worst.rated_bonds.rating}, where it earns {worst.rating}."
    return finding


def _tranche_table(scenario: Scenario, result: LookThrough) -> Table:
    def cells(*ways: Risk | None) -> list[Cell]:
        return [
            *(way.rating if way else None for way in ways),
            *(measured(way, name) if way else None for name in ("expected_loss", "hit_probability") for way in ways),
        ]

    measures = {"Rating": "", "EL": "Expected loss, of the tranche.", "Hit": "The chance that it loses anything."}
    columns = [
        Column(measure + way, PERCENT if meaning else None, meaning)
        for measure, meaning in measures.items()
        for way in ("", " as bonds", " as equivalents")
    ]
    rows = [cells(t, t.rated_bonds, t.loan_equivalents) for t in result.tranches]
    title = f"This deal's tranches over {years(result.horizon)}: looked through, then by each shortcut"
    return without_empty_columns(tranche_table(scenario, title, columns, rows))


def _pool_table(result: LookThrough) -> Table:
    level = PERCENT.entry(result.confidence)
    columns = [Column("Holdings"), *(Column(x, PERCENT) for x in ("Expected loss", f"VaR {level}", f"ES {level}"))]
    views = {LOOKED_THROUGH: result.pool, AS_RATED_BONDS: result.rated_bonds, AS_EQUIVALENTS: result.loan_equivalents}
    rows = [(name, *figures(risk, "expected_loss", "var", "es")) for name, risk in views.items() if risk]
    return Table("The pool's loss, each way", columns, rows)


def _holdings_table(result: LookThrough) -> Table:
    columns = [
        Column("Holding"),
        Column("Share of the pool", PERCENT),
        Column("Rating"),
        Column("Hit", PERCENT, "The chance that the holding loses anything."),
        Column("Expected loss", PERCENT, "Of the holding."),
        Column("Equivalent PD", PERCENT),
        Column("Equivalent LGD", PERCENT),
        Column("Equivalent ρ", NUMBER, "The correlation with the economy that fits the holding's EL profile."),
    ]
    names = ("hit_probability", "expected_loss", "equivalent_pd", "equivalent_lgd", "equivalent_rho")
    rows = [(holding_title(h.deal, h.name), h.weight, h.rating, *figures(h, *names)) for h in result.holdings]
    return without_empty_columns(Table("Each holding on its own", columns, rows))


def _notes(result: LookThrough) -> list[str]:
    method = f"{COUNT.show(result.pool.paths)} simulated paths; ± is one standard error" if result.pool.paths else ""
    shared = COUNT.show(result.shared_names) if result.shared_names else "none"
    return [
        f"Looking through reaches {COUNT.show(result.names)} names, {shared} of them in more than one pool. It uses "
        f"{method or 'no simulation'}.",
        f"A bond of a holding's rating has that rating's PD, an LGD of {IDEALISED_LGD:.0%} and the average correlation "
        "of the names below it. A loan equivalent has the holding's own EL and a correlation fitted to its EL profile.",
        *(
            []
            if result.loan_equivalents
            else ["Loan equivalents are defined only in the single period, for the Gaussian copula."]
        ),
    ]


def controls(context: Context) -> Sequence[Control]:
    scenario, pool = context.scenario, context.scenario.pool

    def add(source: Scenario, tranche: Tranche, notional: float) -> Context:
        added = add_holding(scenario, source, tranche, notional)
        return context.with_scenario(added).saying(f"Added {tranche.label} of {added.pool.holdings[-1].deal}.")

    # The deal's own name goes last: picking it is refused, as a deal can't contain itself.
    deals = dict(sorted(context.deal_choices(current=False).items(), key=lambda deal: deal[1] == scenario.name))
    total = sum(asset.count * asset.notional for asset in pool.assets) + sum(held.notional for held in pool.holdings)
    adder = tranche_adder(context, "holdings", deals, 10.0 ** math.floor(math.log10(total / 10)), add)
    if pool.holdings:
        model = [*correlation_controls(context), horizon_control(context), confidence_control(context)]
        return [Section("Hold a tranche of another deal", adder), Section("Correlation and horizon", model)]

    def open_example() -> Context:
        return with_new_deal(context, keeping_portfolio(preset(_EXAMPLE), scenario))

    return [
        Button("Open the example", "holdings.example", open_example),
        Section("Hold a tranche of another deal", adder),
    ]


def editors(context: Context) -> Sequence[Control]:
    scenario = context.scenario

    def change(holdings: list[Holding]) -> Context:
        return context.with_scenario(scenario.with_pool(pool_holding(scenario.pool, holdings)))

    holdings = scenario.pool.holdings
    return [holdings_grid("Edit the holdings", "holdings", holdings, change)] if holdings else []


PANEL = Panel(
    title="Tranches held",
    view=view,
    controls=controls,
    editors=editors,
    page_controls=False,
    work={"pool": 5},
)
