"""Usual cash-flow terms, fitted to a deal's stack and pool. Whatever the deal already states is kept."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.cashflow.fixed import FixedRuns
from engine.cashflow.notes import History, check_stack
from engine.collateral.exposures import Exposures, exposures_of
from engine.collateral.schedule import Schedule
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.limits import MAX_HORIZON
from engine.core.text import counted, listed
from engine.kernels.waterfall import NOTE_LOSS
from engine.ratings.symbols import notch_of
from engine.scenario import Asset, Scenario, Shock
from engine.scenario.cashflows import CashFlows
from engine.stack import layout
from engine.stack.layout import percent, top_down

TEMPLATES = {"clo": "CLO", "consumer": "Consumer ABS", "sequential": "Plain sequential"}

_SETTINGS: dict[str, dict[str, float]] = {
    "clo": {
        "senior_fee": 0.002,
        "junior_fee": 0.0025,
        "incentive_fee": 0.2,
        "reinvest_until": 5,
        "cpr": 0.2,
        "recovery_lag": 0.5,
    },
    "consumer": {"frequency": 12, "senior_fee": 0.01, "reserve": 0.01, "cpr": 0.15, "recovery_lag": 0.25},
    "sequential": {"senior_fee": 0.001},
}
_LOAN_MARKET_CASE = {"cdr": 0.02, "recovery": 0.7}
_WORDS = {
    "frequency": "monthly payments",
    "senior_fee": "a senior fee of {share} a year",
    "junior_fee": "a junior fee of {share} a year",
    "incentive_fee": "an incentive fee of {share}",
    "reinvest_until": "reinvestment for {number:g} years",
    "reserve": "a reserve of {share} of the pool",
    "cdr": "defaults of {share} a year (CDR)",
    "cpr": "prepayments of {share} a year (CPR)",
    "recovery": "a recovery of {share}",
    "recovery_lag": "{months:g} months from a default to its recovery",
}
_UNSET = CashFlows()
_BASE_CASE = ("cdr", "cpr", "recovery", "recovery_lag")
_VECTORS = ("base_rate", "cpr", "cdr", "ccc_share")

# Rounded from the term sheets of CLOs issued in 2024 and 2025.
_SPREAD_BY_NOTCH = {0: 0.013, 2: 0.017, 5: 0.02, 9: 0.03, 12: 0.0575, 15: 0.08}
_CUSHION_BY_OC = {1.0: 0.0, 1.087: 0.05, 1.13: 0.06, 1.22: 0.08, 1.32: 0.1}
_IC_TRIGGERS = (1.2, 1.15, 1.1, 1.05)
_ACCELERATION_TRIGGER = 1.025
_DIVERSION_GAP = 0.005  # Above the lowest note's OC trigger.
_FIRST_DEFERRABLE_NOTCH = notch_of("A+")
_LOWEST_NOTCH, _LONGEST_STEP = notch_of("BB-"), 6  # Of classes without a rating.

_OTHER_SPREADS = 0.6  # Of a CLO's.
_EQUITY_SPREAD = 0.08
_HIGHEST_MARGIN = 0.15
_ROOM = 0.85  # A trigger is at most this share of the way from 1 to the base case's lowest ratio.
_LEAST_TRIGGER, _MOST_TRIGGER = 1.001, 2
_MANY_LOANS = 1000


class Templated(NamedTuple):
    """`assumed` has a sentence for everything that the template chose."""

    scenario: Scenario
    assumed: list[str]


def suggested_template(scenario: Scenario) -> str:
    """Consumer for many or amortising loans, CLO for floating-rate or speculative-grade ones, else sequential."""
    assets = scenario.pool.assets
    if _mostly(assets, (a.amortisation != "bullet" for a in assets)) or sum(a.count for a in assets) > _MANY_LOANS:
        return "consumer"
    is_loan = (a.coupon is None and (a.margin > 0 or notch_of(a.rating or "AAA") > notch_of("BBB-")) for a in assets)
    return "clo" if _mostly(assets, is_loan) else "sequential"


def with_template(scenario: Scenario, key: str) -> Templated:
    """The deal with the terms that it lacks. They are fitted without its shock, which it keeps."""
    if key not in TEMPLATES:
        raise InputError(f"There is no template “{key[:60]}”. Choose from {', '.join(TEMPLATES)}.")
    check_stack([scenario.tranches[index] for index in top_down(scenario.tranches)])
    deal, assumed = scenario.replace(shock=Shock()), []
    for step in (_settings, _horizon, _note_rates, _asset_rates, _deferral, _triggers):
        deal, said = step(deal, key)
        assumed += said
    return Templated(deal.replace(shock=scenario.shock), assumed + _faults_in_base_case(deal))


def _settings(deal: Scenario, key: str) -> Templated:
    terms, pool, usual = deal.cashflows, exposures_of(deal), dict(_SETTINGS[key])
    # The loan market's base case would be a stress for a safer pool.
    if key == "clo" and pool.weight @ _yearly_pd(pool) >= _LOAN_MARKET_CASE["cdr"]:
        usual |= _LOAN_MARKET_CASE
    if any(len(getattr(terms, name) or ()) > 1 for name in _VECTORS):
        usual.pop("frequency", None)
    chosen = {name: usual[name] for name in _WORDS if name in usual and getattr(terms, name) == getattr(_UNSET, name)}
    words = {name: _WORDS[name].format(share=percent(v), number=v, months=12 * v) for name, v in chosen.items()}
    terms = terms.replace(**chosen)
    base_case = [words.pop(name) for name in _BASE_CASE if name in words]
    if terms.cdr is None:
        base_case.insert(0, "each asset’s own default rate")
    if terms.base_rate == _UNSET.base_rate:
        base_case.append(f"a base rate of {percent(terms.base_rate[0])}")
    parts = {"The deal has": list(words.values()), "The base case takes": base_case}
    return Templated(deal.replace(cashflows=terms), [f"{start} {listed(of)}." for start, of in parts.items() if of])


def _horizon(deal: Scenario, key: str) -> Templated:
    terms, assets = deal.cashflows, deal.pool.assets
    last = float(Schedule.of(assets, deal.horizon, terms).maturity.max())
    reinvested = terms.reinvest_until and terms.reinvest_until + terms.reinvest_maturity
    years = min(math.ceil(max(last, reinvested)), MAX_HORIZON)
    if years <= deal.horizon:
        return Templated(deal, [])
    said = [
        f"The horizon goes from {deal.horizon} to {years} years, so that the pool can run off. "
        "That holds on every page, and moves the implied ratings."
    ]
    if any(asset.maturity is None for asset in assets):
        dated = deal.pool.with_each_asset(lambda a: a.replace(maturity=deal.horizon) if a.maturity is None else a)
        said.append(f"Assets without a maturity still mature after {counted(deal.horizon, 'year')}.")
        deal = deal.replace(pool=dated)
    return Templated(deal.with_horizon(years), said)


def _note_rates(deal: Scenario, key: str) -> Templated:
    """A spread beside an upfront would change that quote, so such a class gets a coupon."""
    notes, base_rate, scale = deal.tranches, deal.cashflows.base_rate[0], 1 if key == "clo" else _OTHER_SPREADS
    spreads = {
        index: scale * _between(_SPREAD_BY_NOTCH, notch)
        for index, notch in _notches(deal).items()
        if notes[index].coupon is None and notes[index].spread is None
    }
    if not spreads:
        return Templated(deal, [])
    usual = sum(notes[index].size * (base_rate + spread) for index, spread in spreads.items())
    share = min(max(_interest_to_spare(deal, spreads) / usual, 0), 1) if usual > 0 else 1
    is_fixed, changes, words = _pays_fixed_rates(deal, key), {}, []
    for index, spread in spreads.items():
        rate = max(_rounded(share * (base_rate + spread)), 0)
        if is_fixed or notes[index].upfront is not None:
            changes[index] = {"coupon": rate}
            words.append(f"{notes[index].label} {percent(rate)} fixed")
        else:
            changes[index] = {"spread": max(_rounded(rate - base_rate), 0)}
            words.append(f"{notes[index].label} {1e4 * changes[index]['spread']:.0f} bp")
    said = [f"Interest goes by rating, or else by rank: {listed(words, most=10)}."]
    if share < 1:
        said.append("That is less than usual, because the pool earns too little to pay more.")
    if any("spread" in change for change in changes.values()):
        said.append("Spreads are over the base rate. Pricing also reads them as quotes.")
    return Templated(_with_notes(deal, changes), said)


def _interest_to_spare(deal: Scenario, unpriced: Iterable[int]) -> float:
    """What the pool earns in a year, less fees and the interest of the other notes. Unbounded if it can be chosen."""
    terms, assets = deal.cashflows, deal.pool.assets
    if _mostly(assets, map(_states_no_rate, assets)):
        return math.inf
    earned = exposures_of(deal).weight @ [asset.rate(terms.base_rate[0]) for asset in assets]
    priced = set(_notches(deal)) - set(unpriced)
    return float(earned) - terms.senior_fee - terms.junior_fee - sum(_yearly_interest(deal, index) for index in priced)


def _asset_rates(deal: Scenario, key: str) -> Templated:
    terms, assets, pool = deal.cashflows, deal.pool.assets, exposures_of(deal)
    unstated = np.array([_states_no_rate(asset) for asset in assets])
    if not pool.weight[unstated].any():
        return Templated(deal, [])
    base_rate, equity = terms.base_rate[0], deal.tranches[top_down(deal.tranches)[-1]]
    cost = sum(_yearly_interest(deal, index) for index in _notches(deal)) + equity.size * (base_rate + _EQUITY_SPREAD)
    cost += terms.senior_fee + terms.junior_fee
    margins = np.clip(cost - base_rate + _yearly_pd(pool) * pool.lgd, 0.0005, _HIGHEST_MARGIN)
    name, rates = ("coupon", margins + base_rate) if _pays_fixed_rates(deal, key) else ("margin", margins)
    paying = [
        asset.replace(**{name: min(_rounded(rate), 1)}) if lacks else asset
        for asset, rate, lacks in zip(assets, rates.tolist(), unstated, strict=True)
    ]
    average = np.average(rates[unstated], weights=pool.weight[unstated])
    said = (
        f"Assets that state no rate ({percent(pool.weight[unstated].sum())} of the pool) get a {name} of {average:.2%} "
        "on average, to cover their expected loss, the fees, the notes’ interest and a return for the equity."
    )
    return Templated(deal.replace(pool=deal.pool.replace(assets=paying)), [said])


def _deferral(deal: Scenario, key: str) -> Templated:
    if key != "clo" or any(note.deferrable for note in deal.tranches):
        return Templated(deal, [])
    notches = _notches(deal)
    chosen = [index for rank in _ranks(deal)[1:] if notches[rank[0]] >= _FIRST_DEFERRABLE_NOTCH for index in rank]
    said = [f"{_names(deal, chosen)} may defer interest."] if chosen else []
    return Templated(_with_notes(deal, {index: {"deferrable": True} for index in chosen}), said)


def _triggers(deal: Scenario, key: str) -> Templated:
    """A deal that states any trigger of a kind is taken to have stated them all."""
    ranks, notes = _ranks(deal), deal.tranches
    if key == "sequential" or not ranks:
        return Templated(deal, [])
    history, lowest = FixedRuns(deal).history(), ranks[-1][-1]
    # A CLO tests each deferrable rank, and the ranks above them as one.
    ends = [rank[-1] for rank in ranks]
    tested = [end for end, below in pairwise(ends) if key == "clo" and notes[below].deferrable]
    starting_oc = {index: 1 / (1 - notes[index].attach) for index in (*tested, lowest)}
    usual = {
        "oc": {index: oc - _between(_CUSHION_BY_OC, oc) for index, oc in starting_oc.items()},
        "ic": {index: _IC_TRIGGERS[min(place, len(_IC_TRIGGERS) - 1)] for place, index in enumerate(tested)},
    }
    said = []
    for test, triggers in usual.items():
        name = f"{test}_trigger"
        if any(getattr(note, name) for note in notes):
            continue
        fitted = {index: _passing(trigger, history, test, index) for index, trigger in triggers.items()}
        passed = {index: trigger for index, trigger in fitted.items() if trigger > 1}
        deal = _with_notes(deal, {index: {name: trigger} for index, trigger in passed.items()})
        if passed:
            words = listed((f"{notes[index].label} {trigger:.1%}" for index, trigger in passed.items()), most=10)
            said.append(f"{test.upper()} triggers, fitted to the base case: {words}.")
    if key == "clo":
        deal, more = _deal_triggers(deal, history, ends[0], lowest)
        return Templated(deal, said + more)
    return Templated(deal, [*said, "While that test fails, excess spread repays the notes."] if said else [])


def _deal_triggers(deal: Scenario, history: History, top: int, lowest: int) -> Templated:
    terms, said = deal.cashflows, []
    diversion = round((deal.tranches[lowest].oc_trigger or math.inf) + _DIVERSION_GAP, 6)
    if terms.diversion_trigger is None and diversion < min(_lowest(history, "oc", lowest), _MOST_TRIGGER):
        terms = terms.replace(diversion_trigger=diversion)
        share = percent(terms.diversion_share)
        said.append(f"Below an OC of {diversion:.1%}, up to {share} of the spare interest buys more collateral.")
    if terms.acceleration_trigger is None and _lowest(history, "oc", top) > _ACCELERATION_TRIGGER:
        terms = terms.replace(acceleration_trigger=_ACCELERATION_TRIGGER)
        said.append(f"The deal accelerates if the top class’s OC falls below {_ACCELERATION_TRIGGER:.1%}.")
    return Templated(deal.replace(cashflows=terms), said)


def _faults_in_base_case(deal: Scenario) -> list[str]:
    history, notes = FixedRuns(deal).history(), list(_notches(deal))
    losing = [index for index in notes if history.measures[index, NOTE_LOSS] > 0]
    failing = [
        index
        for index in notes
        if any(
            _lowest(history, test, index) < (history.notes[f"{test}_trigger"][0, index] or -math.inf)
            for test in ("oc", "ic")
        )
    ]
    faults = {"a test fails for": failing, "there is a loss for": losing}
    return [f"Even in the base case {fault} {_names(deal, which)}." for fault, which in faults.items() if which]


def _passing(trigger: float, history: History, test: str, index: int) -> float:
    """If no trigger would pass, the note needs the usual one all the more."""
    most = 1 + _ROOM * (_lowest(history, test, index) - 1)
    return math.floor(1000 * min(trigger, most if most > _LEAST_TRIGGER else math.inf, _MOST_TRIGGER) + 1e-6) / 1000


def _lowest(history: History, test: str, index: int) -> float:
    ratios = history.coverage(test, index)
    return float(ratios[np.isfinite(ratios)].min(initial=math.inf))


def _ranks(deal: Scenario) -> list[list[int]]:
    """Of the notes above the equity."""
    return layout.ranks(deal.tranches)[:-1]


def _notches(deal: Scenario) -> dict[int, float]:
    """Each note's rating, or else one that is usual for its rank."""
    ranks = _ranks(deal)
    step = min(_LOWEST_NOTCH / max(len(ranks) - 1, 1), _LONGEST_STEP)
    return {
        index: notch_of(rating) if (rating := deal.tranches[index].rating) else place * step
        for place, rank in enumerate(ranks)
        for index in rank
    }


def _yearly_interest(deal: Scenario, index: int) -> float:
    note = deal.tranches[index]
    return note.size * (deal.cashflows.base_rate[0] + (note.spread or 0) if note.coupon is None else note.coupon)


def _yearly_pd(pool: Exposures) -> Floats:
    return 1 - (1 - pool.pd) ** (1 / pool.years)


def _pays_fixed_rates(deal: Scenario, key: str) -> bool:
    """Notes match the pool. A pool that states no rates floats only in a CLO."""
    assets = deal.pool.assets
    return _mostly(assets, (a.coupon is not None or (key != "clo" and _states_no_rate(a)) for a in assets))


def _states_no_rate(asset: Asset) -> bool:
    return asset.coupon is None and asset.margin == 0 and asset.floor is None


def _mostly(assets: Iterable[Asset], holds: Iterable[bool]) -> bool:
    """By par."""
    return sum(asset.count * asset.notional * (1 if it else -1) for asset, it in zip(assets, holds, strict=True)) > 0


def _between(table: Mapping[Any, float], at: float) -> float:
    return float(np.interp(at, list(table), list(table.values())))


def _rounded(rate: float) -> float:
    """To 5 bp."""
    return round(rate * 2000) / 2000


def _with_notes(deal: Scenario, changes: Mapping[int, Mapping[str, Any]]) -> Scenario:
    return deal.replace(tranches=[note.replace(**changes.get(index, {})) for index, note in enumerate(deal.tranches)])


def _names(deal: Scenario, indices: Iterable[int]) -> str:
    return listed(deal.tranches[index].label for index in indices)
