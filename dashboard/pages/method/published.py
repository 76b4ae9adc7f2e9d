"""The papers' published figures beside the product's, computed live."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.kit import (
    BP,
    NUMBER,
    PERCENT,
    Binding,
    Choice,
    Column,
    Context,
    Control,
    Estimate,
    Hint,
    Panel,
    Prose,
    Table,
    Unit,
    View,
)
from dashboard.kit.view import Cell
from engine.published.case import DIVERSIFICATION, DYNAMIC_RISK, OTHERS, SYSTEMATIC_RISK, Comparison
from engine.published.comparison import comparisons

_TITLES = {
    SYSTEMATIC_RISK: "Systematic risk and prices",
    DYNAMIC_RISK: "The credit cycle",
    DIVERSIFICATION: "Diversification",
    OTHERS: "Spreads, premiums and others",
}
_SIMULATED = "The paper simulated its figures, and TrancheLab computes them."
_NOTES = {
    SYSTEMATIC_RISK: [
        f"{_SIMULATED} Probabilities agree if within 3% of their size, correlations within 0.015, and prices within "
        "0.25 per 100."
    ],
    DYNAMIC_RISK: [
        "Both are simulated. They agree if within 3% of their size, or within the paper's rounding and two of our "
        "standard errors. The paper's noise shows where tables 5 and 6 print one figure as 42.93% and as 40.79%.",
        "Its table 6 holds tranche LGDs despite its caption, and table 7's shock is a fixed LGD of 60%. We take the "
        "first-year AAA hazard as 0.002%, the variance in equation 25 as 1 − α²ᵗ, and LGD's own factor as "
        "starting at F₀.",
    ],
    DIVERSIFICATION: [
        f"{_SIMULATED} Attachment points agree if within 0.7 points, and correlations within 3% of their size."
    ],
    OTHERS: [
        "Spreads agree if within 6 bp, implied correlations within 0.3 points, joint distress within 1 point, and the "
        "rest to about the last printed place.",
        "Equation 4 of “Modeling Correlation of Structured Instruments in a Portfolio Setting” lacks its outer Φ. The "
        "butterfly of “Tranching and Pricing in CDO-Transactions” doesn't cancel in the tail as written, so we build "
        "the triangle that its text describes.",
    ],
}
_PRICE, _CORRELATION, _SHARE = replace(NUMBER, decimals=3), replace(NUMBER, decimals=4), replace(PERCENT, decimals=4)
_UNKNOWN = "Outside the tolerance, for no known reason."


def _source(context: Context) -> Binding:
    return context.option("method.source", SYSTEMATIC_RISK, among=_TITLES)


def controls(context: Context) -> Sequence[Control]:
    hint = "Each figure is computed now, on the source's own deal. Your deal plays no part."
    return [Choice("Published figures on", _source(context), _TITLES), Hint(hint, "method.hint")]


def view(context: Context) -> View:
    source = _source(context).value
    found = comparisons(source)
    differing = [figure for figure in found if not figure.agrees]
    by_table: dict[str, list[Comparison]] = {}
    for figure in found:
        by_table.setdefault(figure.source, []).append(figure)
    origin = "from other sources" if source == OTHERS else f"from {source}"
    finding = f"Of {len(found)} figures {origin}, {len(found) - len(differing)} agree with TrancheLab's."
    blocks = [_table(title, figures, "Verdict", brief=True) for title, figures in sorted(by_table.items())]
    if differing:
        finding += " The rest come first, each with the reason."
        blocks.insert(0, _table("Figures that differ", differing, "Why it differs", brief=False))
    return View(finding, [blocks[0], Prose("How they are compared", _NOTES[source]), *blocks[1:]])


def _table(title: str, figures: Sequence[Comparison], last: str, *, brief: bool) -> Table:
    """Where the figures are in several units, each is written out in its own."""
    units = [_unit(figure.key) for figure in figures]
    rows = []
    for figure, unit in zip(figures, units, strict=True):
        ours = Estimate(figure.ours, figure.error) if figure.error else figure.ours
        values: list[Cell] = [figure.published, ours, figure.difference]
        if len(set(units)) > 1:
            values = [unit.show(figure.published), unit.show(ours), unit.show(figure.difference)]
        place = "" if brief else f" ({figure.source.rpartition(', ')[2]})"
        verdict = ("Agrees" if figure.agrees else "Differs") if brief else figure.reason or _UNKNOWN
        rows.append([f"{figure.title}{place}", figure.label, *values, verdict])
    numbers = [Column(label, units[0]) for label in ("Published", "TrancheLab", "Difference")]
    return Table(title, [Column("Figure"), Column("Of"), *numbers, Column(last)], rows)


def _unit(key: str) -> Unit:
    if "price" in key:
        return _PRICE
    if key == "par_spread":
        return replace(BP, decimals=1)
    return _CORRELATION if key.endswith("rho") else _SHARE


PANEL = Panel(title="Published figures", order=30, view=view, controls=controls, work={})
