"""Three ways to make tranches more exposed to the economy, tried on this deal."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.structuring import more_names_chart, super_senior_chart, tranchelet_chart
from dashboard.elements import (
    BP,
    COUNT,
    NUMBER,
    PERCENT,
    PRICE,
    Column,
    Context,
    Control,
    Number,
    Panel,
    Section,
    Slider,
    Stat,
    Table,
    View,
)
from dashboard.elements.labels import percent_columns
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.units import Measured, figures, measured, value_of
from dashboard.elements.view import Cell
from dashboard.pages._diversification_inputs import pool_section
from engine.analyses.structuring.experiments import ExperimentsResult, SuperSenior, experiments


def controls(context: Context) -> Sequence[Control]:
    thickness = Number(
        "Slice below it",
        context.at("pricing.experiments.below_super_senior"),
        PERCENT,
        0.0001,
        0.99,
        slider=Slider(0.005, 0.2, 0.005),
        help="The share of the pool that stays in the old senior class when a super senior is split off above it.",
    )
    return [Section("Super senior", [thickness]), *pool_section(context)]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result, colours, order = experiments(scenario, tranche=focus), tranche_colours(scenario), senior_first(scenario)
    names, pieces, split = result.more_names[-1], result.tranchelets[-1], result.super_senior
    by_name = {scenario.tranches[index].label: colours[index] for index in order}
    charts = [
        more_names_chart(result.more_names, by_name, result.pool_rho),
        tranchelet_chart(result.tranchelets, colours[focus], result.pool_rho),
    ]
    stats = [
        Stat("Arranger's gain now", NUMBER.of(result, "gain"), "per 100 of the pool"),
        _stat(
            f"With {COUNT.show(names.count)} names", measured(names, "extra_gain"), "at the same hitting probabilities"
        ),
        _stat(
            f"With {pieces.count} tranchelets", measured(pieces, "extra_gain"), f"cut from {pieces.tranches[0].name}"
        ),
    ]
    notes = [
        "The gain comes from selling all but the equity at the price of a bond with the same expected loss.",
        "With more names, each is split into several like it and the stack is cut afresh to keep its hitting "
        "probabilities. Losses come in steps, so these are met rather than matched, and the gain moves unevenly.",
    ]
    tables = [_table(result)]
    if split:
        charts.append(super_senior_chart(split, colours[order[0]], result.pool_rho))
        stats.append(
            _stat("With a super senior", measured(split, "extra_gain_on_old_rating"), "if the slice keeps its rating")
        )
        tables.append(_split_table(split))
    else:
        notes.append("No super senior can be split off: the top tranche is the equity, or is thinner than the slice.")
    return View(_finding(result, scenario.tranches[focus].label), [*charts, *tables], stats=stats, notes=notes)


def _stat(label: str, extra_gain: Measured, detail: str) -> Stat:
    return Stat(label, ("+" if value_of(extra_gain) >= 1e-4 else "") + NUMBER.show(extra_gain), detail)


def _finding(result: ExperimentsResult, name: str) -> str:
    present, most = result.more_names[0], result.more_names[-1]
    first, last = (next((measured(t, "rho") for t in v.tranches if t.name == name), math.nan) for v in (present, most))
    sentences = []
    if most is not present and math.isfinite(value_of(first) + value_of(last)):
        sentences.append(
            f"With {COUNT.show(most.count)} names, {name}'s correlation with the economy goes from "
            f"{NUMBER.show(first)} to {NUMBER.show(last)}."
        )
    if (split := result.super_senior) and split.lower.spread > split.whole.spread:
        sentences.append(
            f"The slice below a super senior is hit as often as {split.whole.name}, but deserves "
            f"{BP.of(split.lower, 'spread')} a year against {BP.of(split.whole, 'spread')}."
        )
    return " ".join(sentences) or f"The arranger gains {NUMBER.of(result, 'gain')} per 100 of the pool as it stands."


def _table(result: ExperimentsResult) -> Table:
    measures = ("rho", "gain", "extra_gain")
    rows: list[Sequence[Cell]] = [(f"{COUNT.show(v.count)} names", *figures(v, *measures)) for v in result.more_names]
    for variant in result.tranchelets:
        cut = f"in {variant.count} pieces" if variant.count > 1 else "whole"
        rows.append((f"{variant.tranches[0].name} {cut}", *figures(variant, *measures)))
    if split := result.super_senior:
        for fate, suffix in {"is rated afresh": "", "keeps its rating": "_on_old_rating"}.items():
            gains = figures(split, f"gain{suffix}", f"extra_gain{suffix}")
            rows.append((f"Super senior; the slice {fate}", measured(split.lower, "rho"), *gains))
    columns = [
        Column("Experiment"),
        Column(
            "Correlation ρ", NUMBER, "The average over the sold tranches that change; for a super senior, the slice's."
        ),
        Column("Arranger's gain", NUMBER, "On the whole deal, per 100 of the pool."),
        Column("Change in gain", NUMBER),
    ]
    return Table("Systematic risk and the arranger's gain", columns, rows)


def _split_table(split: SuperSenior) -> Table:
    risk = ("attach", "detach", "hit_probability", "expected_loss")
    columns = [
        Column("Tranche"),
        *percent_columns(*risk),
        Column("Correlation ρ", NUMBER),
        Column("Exact price", PRICE),
        Column("Fair spread", BP),
    ]
    rows = [(t.name, *figures(t, *risk, "rho", "price", "spread")) for t in (split.whole, split.upper, split.lower)]
    caption = f"Whoever buys the slice at the old rating's price overpays by {PRICE.of(split, 'overpayment')} per 100."
    return Table("The senior tranche, whole and split", columns, rows, caption=caption)


PANEL = Panel(title="Experiments", view=view, controls=controls, work={"pool": 15})
