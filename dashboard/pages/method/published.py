"""The papers' published figures beside the product's, computed live."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import (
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
from dashboard.elements.view import Cell
from engine.published import cycle, single_period, structuring
from engine.published.case import DIVERSIFICATION, DYNAMIC_RISK, OTHERS, SYSTEMATIC_RISK, Z_LIMIT, Comparison
from engine.published.comparison import comparisons

_TITLES = {
    SYSTEMATIC_RISK: "Systematic risk and prices",
    DYNAMIC_RISK: "The credit cycle",
    DIVERSIFICATION: "Diversification",
    OTHERS: "Spreads, premiums and others",
}
_NOTES = {
    SYSTEMATIC_RISK: [
        "The paper simulated its figures and gives no number of runs. From how its probabilities scatter we infer, "
        f"roughly, {single_period.INFERRED_RUNS['sample']:,} for 100 bonds and "
        f"{single_period.INFERRED_RUNS['sample-500']:,} for 500.",
        "It doesn't say how it simulated its EL profiles, so correlations and prices get no noise test. They count as "
        "close within 0.015, and within at most 0.25 per 100.",
    ],
    DYNAMIC_RISK: [
        f"The paper gives no number of runs. From how its figures scatter we infer {cycle.INFERRED_RUNS:,}. A tranche "
        "LGD rests only on the runs that hit the tranche.",
        "Its table 6 holds tranche LGDs despite its caption, and table 7's shock is a fixed LGD of 60%. We take the "
        "first-year AAA hazard as 0.002%, the variance in equation 25 as 1 − α²ᵗ, and LGD's own factor as "
        "starting at F₀.",
    ],
    DIVERSIFICATION: [
        "The paper doesn't say how it computed these or from how many runs, so they get no noise test. Attachment "
        "points count as close within 0.7 points, and variances and correlations within at most 0.011."
    ],
    OTHERS: [
        f"Only joint distress was simulated, in a stated {structuring.JOINT_DISTRESS_RUNS:,} runs. Spreads count as "
        "close within at most 6 bp, implied correlations within 0.3 points, and tranche sizes within 0.03 points.",
        "Equation 4 of “Modeling Correlation of Structured Instruments in a Portfolio Setting” lacks its outer Φ. The "
        "butterfly of “Tranching and Pricing in CDO-Transactions” doesn't cancel in the tail as written, so we build "
        "the triangle that its text describes.",
    ],
}
_PRICE, _CORRELATION, _SHARE = replace(NUMBER, decimals=3), replace(NUMBER, decimals=4), replace(PERCENT, decimals=4)
_VERDICTS = {
    "rounding": "Within rounding",
    "noise": "Within simulation noise",
    "close": "Close; cause of the gap unknown",
    "differs": "Differs",
}
_Z = Column(
    "z", replace(NUMBER, decimals=2), "The difference in standard errors: the paper's, its rounding's and ours."
)


def _source(context: Context) -> Binding:
    return context.option("method.source", SYSTEMATIC_RISK, among=_TITLES)


def controls(context: Context) -> Sequence[Control]:
    hint = "Each figure is computed now, on the source's own deal. Your deal plays no part."
    return [Choice("Published figures on", _source(context), _TITLES), Hint(hint, "method.hint")]


def view(context: Context) -> View:
    source = _source(context).value
    found = comparisons(source)
    by_table: dict[str, list[Comparison]] = {}
    for compared in found:
        by_table.setdefault(compared.source, []).append(compared)
    blocks = [_table(title, figures, "Verdict", brief=True) for title, figures in sorted(by_table.items())]
    if differing := [compared for compared in found if compared.verdict == "differs"]:
        blocks.insert(0, _table("Figures that differ", differing, "Cause", brief=False))
    method = Prose("How they are compared", [*_noise_test(found), *_NOTES[source]])
    return View(_finding(found, source), [blocks[0], method, *blocks[1:]])


def _finding(found: Sequence[Comparison], source: str) -> str:
    counts, simulated = Counter(c.verdict for c in found), any(c.verdict == "noise" for c in found)
    close = f", and {counts['close']} more are close" if counts["close"] else ""
    finding = (
        f"Of {len(found)} figures from {'other sources' if source == OTHERS else source}, "
        f"{counts['rounding'] + counts['noise']} match TrancheLab's within rounding"
        f"{' or simulation noise' * simulated}{close}."
    )
    return finding + " Those that differ come first, with the cause where it is known." * bool(counts["differs"])


def _noise_test(found: Sequence[Comparison]) -> list[str]:
    scores = [compared.z for compared in found if not math.isnan(compared.z)]
    rule = (
        f"A difference counts as simulation noise if its z-score is within ±{Z_LIMIT}. That is the difference over the "
        "combined standard error of the paper's runs, of its rounding and of our own figure."
    )
    if len(scores) < 2:
        return [rule] * len(scores)
    return [
        f"{rule} These {len(scores)} z-scores have a root mean square of "
        f"{math.hypot(*scores) / math.sqrt(len(scores)):.2f}, where noise alone gives about 1. Chance alone puts 1 "
        f"figure in {1 / math.erfc(Z_LIMIT / math.sqrt(2)):.0f} beyond the limit."
    ]


def _table(title: str, found: Sequence[Comparison], last: str, *, brief: bool) -> Table:
    """Where the figures are in several units, each is written out in its own."""
    units, tested = [_unit(c.figure.path.rpartition(".")[2]) for c in found], any(not math.isnan(c.z) for c in found)
    rows = []
    for compared, unit in zip(found, units, strict=True):
        figure, ours = compared.figure, Estimate(compared.ours, compared.error) if compared.error else compared.ours
        values: list[Cell] = [figure.published, ours, compared.difference]
        if len(set(units)) > 1:
            values = [unit.show(figure.published), unit.show(ours), unit.show(compared.difference)]
        place = "" if brief else f" ({compared.source.rpartition(', ')[2]})"
        verdict = _VERDICTS[compared.verdict] if brief else figure.reason or "Unknown."
        rows.append([f"{compared.title}{place}", figure.label, *values, *[compared.z] * tested, verdict])
    numbers = [Column(label, units[0]) for label in ("Published", "TrancheLab", "Difference")]
    return Table(title, [Column("Figure"), Column("Of"), *numbers, *[_Z] * tested, Column(last)], rows)


def _unit(key: str) -> Unit:
    if "price" in key:
        return _PRICE
    if key == "par_spread":
        return replace(BP, decimals=1)
    return _CORRELATION if key.endswith("rho") else _SHARE


PANEL = Panel(title="Published figures", view=view, controls=controls, work={})
