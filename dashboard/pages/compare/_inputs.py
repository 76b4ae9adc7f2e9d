"""The inputs in which the cases differ."""

from collections.abc import Sequence

from dashboard.elements import BP, COUNT, MONEY, NUMBER, PERCENT, Column, Prose, Table
from dashboard.elements.settings import settings
from dashboard.elements.shared import by_seniority
from dashboard.elements.shock_words import describe_shock
from dashboard.pages.compare._cases import DealUnderStress
from engine.analyses.single_period.composition import composition
from engine.scenario import Scenario, Shock, Tranche

_TITLE = "Inputs that differ"


def differing_inputs(cases: Sequence[DealUnderStress]) -> Table | Prose:
    inputs = [_inputs(case.entered, cases[0].entered) for case in cases]
    labels = dict.fromkeys(label for listed in inputs for label in listed)
    rows = [[label, *(listed.get(label) for listed in inputs)] for label in labels]
    if differing := [row for row in rows if len(set(row[1:])) > 1]:
        columns = [Column("Input"), *(Column(case.name) for case in cases)]
        return Table(_TITLE, columns, differing, caption="The pool is described before any shock.")
    return Prose(
        _TITLE, ["None: these cases are the same." if len(cases) > 1 else "Add a deal or a stress to compare."]
    )


def _inputs(scenario: Scenario, first: Scenario) -> dict[str, str]:
    pool = composition(scenario.replace(shock=Shock())).pool
    listed = {
        "Shock": describe_shock(scenario.shock) or "No shock",
        "Names": COUNT.show(pool.names),
        "Sectors": COUNT.show(pool.sectors),
        "Notional": MONEY.show(pool.notional),
        "Weighted PD": PERCENT.show(pool.wadp),
        "Weighted LGD": PERCENT.show(pool.lgd),
        "Weighted correlation ρ": NUMBER.show(pool.rho),
        "Rows of the pool": _rows(scenario, first),
    }
    listed |= {s.label: s.text for key, s in settings(scenario).items() if not key.startswith("shock.")}
    listed["Investor's book"] = "As the first" if scenario.portfolio == first.portfolio else "Another"
    return listed | _tranches(scenario)


def _rows(scenario: Scenario, first: Scenario) -> str:
    """Averages can hide a change to a few names, so the rows themselves are compared too."""
    pool, other = scenario.pool, first.pool
    count = COUNT.show(len(pool.assets) + len(pool.holdings))
    if pool.digest == other.digest:
        return count
    unlike = len({*pool.assets, *pool.holdings} - {*other.assets, *other.holdings})
    words = f"{count} ({unlike:,} unlike the first's)" if unlike else count
    return words + ("" if pool.deals == other.deals else "; other deals below")


def _tranches(scenario: Scenario) -> dict[str, str]:
    listed: dict[str, list[str]] = {}
    for tranche in by_seniority(scenario, scenario.tranches):
        listed.setdefault(f"Tranche: {tranche.label}", []).append(_terms(tranche))
    return {label: "; ".join(terms) for label, terms in listed.items()}


def _terms(tranche: Tranche) -> str:
    upfront = tranche.upfront is not None and f"{PERCENT.entry(tranche.upfront)} upfront"
    extent = f"{PERCENT.entry(tranche.attach)} to {PERCENT.entry(tranche.detach)}"
    as_a_note = (
        tranche.coupon is not None and f"{PERCENT.entry(tranche.coupon)} fixed",
        tranche.deferrable and "deferrable",
        tranche.pari_passu and "ranks with the class above",
        tranche.oc_trigger and f"OC {PERCENT.entry(tranche.oc_trigger)}",
        tranche.ic_trigger and f"IC {PERCENT.entry(tranche.ic_trigger)}",
        tranche.price != 1 and f"priced at {PERCENT.entry(tranche.price)}",
    )
    return ", ".join(term for term in (extent, BP.entry(tranche.spread), upfront, tranche.rating, *as_a_note) if term)
