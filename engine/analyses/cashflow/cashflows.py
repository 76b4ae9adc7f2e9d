"""One fixed run of the waterfall, period by period."""

import math

import numpy as np

from engine.cashflow.fixed import FixedRuns
from engine.cashflow.notes import History, Waterfall
from engine.cashflow.yields import margin_over, present_value
from engine.core.arrays import Bools, Floats
from engine.core.errors import InputError
from engine.core.records import Record, Result
from engine.kernels.waterfall import LIFE, NEGLIGIBLE, NOTE_LOSS
from engine.scenario import Scenario


class PoolTotals(Record):
    """Reinvested par is in each, and the final sale in none. Recoveries that are pending at the end count."""

    notional: float
    interest: float
    scheduled: float
    prepaid: float
    defaults: float
    recoveries: float


class Ledger(Record):
    """By period. `performing`, `pending` and `reserve` are what is left after it.

    `from_reserve` and `from_principal` went to the senior fee and to interest. At the end the reserve is released, and
    pending recoveries count as `recoveries`.
    """

    interest: Floats
    scheduled: Floats
    prepaid: Floats
    defaults: Floats
    recoveries: Floats
    sale: Floats
    senior_fee: Floats
    junior_fee: Floats
    incentive_fee: Floats
    from_reserve: Floats
    from_principal: Floats
    top_up: Floats
    diverted: Floats
    purchases: Floats
    performing: Floats
    pending: Floats
    reserve: Floats


class NoteFlows(Record):
    """`loss` is a fraction of par, and dates are in years. The lists are by period.

    `principal` and `arrears_paid` include what any cure repaid. A cure is listed with the note whose test asked for it,
    though it repays from the top. The equity's `interest` and `principal` are what was left of those proceeds.
    """

    name: str
    attach: float
    detach: float
    par: float
    cost: float
    cash: float
    loss: float
    wal: float
    first_principal: float
    last_principal: float
    annual_yield: float
    discount_margin: float
    price_at_margin: float
    oc_trigger: float
    ic_trigger: float
    first_oc_failure: float
    first_ic_failure: float
    oc: Floats
    ic: Floats
    interest: Floats
    arrears_paid: Floats
    principal: Floats
    cure_from_interest: Floats
    cure_from_principal: Floats
    balance: Floats
    """After the period, with `arrears`."""
    arrears: Floats


class CashFlowsResult(Result):
    """Amounts are in the pool's currency. `years` has the end of each period, up to the horizon or the call."""

    horizon: int
    frequency: int
    called: bool
    accelerated_at: float
    years: Floats
    pool: PoolTotals
    by_period: Ledger
    tranches: tuple[NoteFlows, ...]


def cashflows(scenario: Scenario, *, discount_margin: float | None = None) -> CashFlowsResult:
    """Each note's payments, loss, average life, yield and coverage ratios at fixed rates of default and prepayment.

    A note's loss is 1 − its cash discounted at its own promised rates ÷ par.

    scenario: its pool, its tranches as notes, and `cashflows`.
    discount_margin: the one behind each `price_at_margin`; by default each note is discounted at its promised rates.
    Returns: the `pool`'s totals, the deal's flows `by_period`, and `tranches`. Amounts are in the pool's currency.

    >>> loans = Pool(assets=[Asset(count=100, pd=0, lgd=0.5, rho=0.2, coupon=0.06)])
    >>> notes = [Tranche(attach=0, detach=0.2), Tranche(attach=0.2, detach=1, coupon=0.05)]
    >>> [round(note.annual_yield, 6) for note in cashflows(Scenario(pool=loans, tranches=notes)).tranches]
    [0.1, 0.05]
    """
    if discount_margin is not None and not (isinstance(discount_margin, int | float) and -0.5 <= discount_margin <= 10):
        raise InputError(f"discount_margin must be a fraction from −0.5 to 10, not {repr(discount_margin)[:60]}.")
    runs = FixedRuns(scenario)
    history, notional = runs.history(), runs.collateral.pool.total_notional
    deal, years = history.deal, runs.collateral.times[: len(history.deal)]
    fields = {"interest": "collected", "recoveries": "recovered"}
    ledger = Ledger(**{name: deal[fields.get(name, name)] * notional for name in Ledger.__dataclass_fields__})
    totals = {name: float(getattr(ledger, name).sum()) for name in list(PoolTotals.__dataclass_fields__)[1:]}
    return CashFlowsResult(
        horizon=scenario.horizon,
        frequency=runs.waterfall.frequency,
        called=len(years) < runs.waterfall.periods,
        accelerated_at=_first(years, deal["is_accelerated"] > 0),
        years=years,
        pool=PoolTotals(notional=notional, **totals),
        by_period=ledger,
        tranches=_notes(scenario, runs.waterfall, history, notional, discount_margin),
    )


def payments_of(history: History) -> Floats:
    """All that each note receives, with the shape (periods, tranches)."""
    return history.notes["interest_paid"] + history.notes["arrears_paid"] + history.notes["principal_paid"]


def _notes(
    scenario: Scenario, waterfall: Waterfall, history: History, notional: float, margin: float | None
) -> tuple[NoteFlows, ...]:
    payments, periods, frequency = payments_of(history), len(history.deal), waterfall.frequency
    years, base_rate = np.arange(1, periods + 1) / frequency, waterfall.base_rate[:periods]
    bases = np.outer(base_rate, np.repeat([0, 1], len(waterfall.cost)))  # Yields and margins, in one search.
    yields, margins = np.split(margin_over(bases, np.tile(payments, 2), np.tile(waterfall.cost, 2), frequency), 2)
    rates = waterfall.rates[:periods] if margin is None else base_rate[:, None] + margin
    prices = present_value(payments, rates, frequency) / waterfall.par

    def note(index: int) -> NoteFlows:
        own, tranche = history.notes[:, index], scenario.tranches[index]
        repaid = own["principal_paid"] > NEGLIGIBLE * tranche.size
        triggers = {test: float(own[f"{test}_trigger"][0]) or math.nan for test in ("oc", "ic")}
        oc, ic = history.coverage("oc", index), history.coverage("ic", index)
        return NoteFlows(
            name=tranche.label,
            attach=tranche.attach,
            detach=tranche.detach,
            par=tranche.size * notional,
            cost=float(waterfall.cost[index]) * notional,
            cash=float(payments[:, index].sum()) * notional,
            loss=float(history.measures[index, NOTE_LOSS]),
            wal=float(history.measures[index, LIFE]),
            first_principal=_first(years, repaid),
            last_principal=_first(years[::-1], repaid[::-1]),
            annual_yield=float(yields[index]),
            discount_margin=float(margins[index]),
            price_at_margin=float(prices[index]),
            oc_trigger=triggers["oc"],
            ic_trigger=triggers["ic"],
            first_oc_failure=_first(years, oc < triggers["oc"]),
            first_ic_failure=_first(years, ic < triggers["ic"]),
            oc=oc,
            ic=ic,
            interest=own["interest_paid"] * notional,
            arrears_paid=own["arrears_paid"] * notional,
            principal=own["principal_paid"] * notional,
            cure_from_interest=own["cure_from_interest"] * notional,
            cure_from_principal=own["cure_from_principal"] * notional,
            balance=(own["principal"] + own["arrears"]) * notional,
            arrears=own["arrears"] * notional,
        )

    return tuple(map(note, range(len(scenario.tranches))))


def _first(years: Floats, happens: Bools) -> float:
    return float(years[happens.argmax()]) if happens.any() else math.nan
