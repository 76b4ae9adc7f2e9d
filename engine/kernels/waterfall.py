"""The priority of payments, one function a step. Amounts are fractions of the starting pool.

The state is one `DEAL` record and a `NOTE` record for each note, from the top down; the last is the equity. Notes that
rank equally are paid together, pro rata, and the last of them keeps the state of their tests. docs/models/cashflows.md
gives the rules in words.
"""

from typing import Any, TypeAlias

import numpy as np

from engine.core.arrays import Floats
from engine.kernels.compiling import kernel, step

# A record, and an array of records, of the two types below.
Deal: TypeAlias = Any
Notes: TypeAlias = Any


def _record(numbers: str, counts: str, flags: str) -> np.dtype:
    """Counts are unsigned, which spares every index made from them a check for a negative value."""
    kinds = {numbers: "f8", flags: "i8", counts: "u4"}
    return np.dtype([(name, kind) for names, kind in kinds.items() for name in names.split()], align=True)


DEAL = _record(
    # Terms. Rates are for one period. A test or a switch that the deal lacks can never be met.
    "senior_rate junior_rate incentive_share hurdle_rate reinvest_price diversion_trigger diversion_share ccc_price "
    "reserve_target acceleration_trigger pro_rata_until_loss sale_price equity_cost "
    # Accounts.
    "interest principal reserve performing reinvested pending lost senior_due junior_due hurdle ccc_haircut "
    # This period's flows.
    "collected scheduled prepaid defaults recovered sale collateral cover senior_fee junior_fee incentive_fee "
    "from_reserve from_principal top_up diverted purchases",
    "frequency lag reinvest_periods reinvest_term first_call",
    "is_short is_accelerated is_ending",
)
NOTE = _record(
    "par oc_trigger ic_trigger principal arrears rate due owed_down_to due_down_to rank_due rank_arrears "
    "interest_paid arrears_paid principal_paid cure_from_interest cure_from_principal "
    "value cash life",
    "rank_end",
    # The last three have a bit for each year.
    "is_deferrable oc_fails ic_fails has_deferred oc_failed ic_failed impaired",
)

# The starting pool's flows in a period, and the rates at which reinvested par defaults, loses and prepays.
DEFAULTS, LOSS, INTEREST, SCHEDULED, PREPAID = range(5)
DEFAULT_RATE, LOSS_RATE, PREPAYMENT_RATE = range(3)
# The market in a period: what reinvested par earns, and the share of performing par that counts at the CCC price.
EARNING_RATE, EXCESS_CCC = range(2)
# A note's promised rate for a period, and the discount factor that these rates give up to its end.
RATE, DISCOUNT = range(2)
# A note's measures. Each of the three after them is by year.
NOTE_LOSS, HIT, LIFE, CASH, DEFERRED, BY_YEAR = range(6)
OC_FAILS, IC_FAILS, FIRST_HIT = range(3)

NEGLIGIBLE = 1e-9
"""A smaller share of a note's par is no loss, and no arrears."""
_DUST = 1e-14  # A payment this near a balance clears it.


@step
def _collect(deal: Deal, period: int, flows: Floats, copy: Floats, market: Floats, ladder: Floats) -> None:
    """`ladder` has the recoveries, and the reinvested par, that are due in each period."""
    opening, bought = deal.performing, deal.reinvested
    survives = 1.0 - copy[period, DEFAULT_RATE]
    prepays = min(copy[period, PREPAYMENT_RATE], survives)
    maturing, loss = ladder[1, period], flows[period, LOSS] + bought * copy[period, LOSS_RATE]
    deal.defaults = flows[period, DEFAULTS] + bought * copy[period, DEFAULT_RATE]
    deal.collected = max(flows[period, INTEREST] + bought * survives * market[period, EARNING_RATE], 0.0)
    deal.scheduled = flows[period, SCHEDULED] + maturing * survives
    deal.prepaid = flows[period, PREPAID] + (bought - maturing) * prepays
    if bought > 0.0:
        deal.reinvested = max(bought - maturing, 0.0) * (survives - prepays)
        for later in range(period + 1, period + deal.reinvest_term):
            ladder[1, later] *= survives - prepays
    ladder[0, period + deal.lag] = deal.defaults - loss
    deal.recovered = ladder[0, period]
    deal.pending = max(deal.pending + deal.defaults - loss - deal.recovered, 0.0)
    deal.performing = max(opening - deal.defaults - deal.scheduled - deal.prepaid, 0.0)
    deal.lost += loss
    deal.interest, deal.principal = deal.collected, deal.scheduled + deal.prepaid + deal.recovered
    deal.senior_due += deal.senior_rate * opening
    deal.junior_due += deal.junior_rate * opening
    deal.cover = deal.collected - deal.senior_due
    deal.ccc_haircut = market[period, EXCESS_CCC] * (1.0 - deal.ccc_price)
    deal.sale = deal.junior_fee = deal.from_reserve = deal.from_principal = 0.0
    deal.top_up = deal.diverted = deal.purchases = 0.0
    deal.is_short = False


@step
def _accrue(notes: Notes, period: int, rates: Floats) -> None:
    for index in range(len(notes)):
        note = notes[index]
        note.rate = rates[period, index, RATE]
        note.due = (note.principal + note.arrears) * note.rate
        note.life += note.principal
        note.interest_paid = note.due  # Until it turns out that there is too little.
        note.arrears_paid = note.principal_paid = 0.0
        note.cure_from_interest = note.cure_from_principal = 0.0


@step
def _owed(notes: Notes, first: int, end: int) -> float:
    owed = 0.0
    for index in range(first, end):
        owed += notes[index].principal + notes[index].arrears
    return owed


@step
def _can_be_called(deal: Deal, notes: Notes) -> bool:
    needed = deal.senior_due + _owed(notes, 0, len(notes) - 1)
    for index in range(len(notes) - 1):
        needed += notes[index].due
    proceeds = deal.performing * deal.sale_price + deal.pending + deal.reserve + deal.principal + deal.interest
    return bool(proceeds >= needed)


@step
def _liquidate(deal: Deal) -> None:
    deal.sale, deal.recovered = deal.performing * deal.sale_price, deal.recovered + deal.pending
    deal.principal += deal.sale + deal.pending + deal.reserve
    deal.performing = deal.pending = deal.reserve = 0.0


@step
def _collateral(deal: Deal) -> float:
    """N, the numerator of every OC test."""
    return float(deal.performing * (1.0 - deal.ccc_haircut) + deal.pending + deal.principal)


@step
def _report(deal: Deal, notes: Notes, year: int) -> None:
    """The tests before any payment: OC is `collateral`/`owed_down_to`, and IC is `cover`/`due_down_to`."""
    collateral, cover = _collateral(deal), deal.cover
    deal.collateral, with_reserve = collateral, collateral + deal.reserve + _DUST
    owed = due = rank_due = rank_arrears = 0.0
    for index in range(len(notes)):
        note = notes[index]
        owed, due = owed + note.principal + note.arrears, due + note.due
        rank_due, rank_arrears = rank_due + note.due, rank_arrears + note.arrears
        if note.rank_end == index + 1:
            note.owed_down_to, note.due_down_to, note.rank_due, note.rank_arrears = owed, due, rank_due, rank_arrears
            oc_fails = collateral < note.oc_trigger * owed
            ic_fails = (cover < note.ic_trigger * due) & (note.ic_trigger > 0.0)
            note.oc_fails, note.ic_fails = oc_fails, ic_fails
            note.oc_failed |= oc_fails << year
            note.ic_failed |= (ic_fails & (due > 0.0)) << year
            note.impaired |= ((with_reserve < owed) | (rank_arrears > NEGLIGIBLE * note.par)) << year
            rank_due = rank_arrears = 0.0
    deal.is_accelerated |= collateral < deal.acceleration_trigger * notes[notes[0].rank_end - 1].owed_down_to


@step
def _draw(deal: Deal, amount: float, interest_only: bool) -> float:
    """As much of `amount` as there is: from interest proceeds, then the reserve, then principal proceeds."""
    paid = min(amount, deal.interest)
    deal.interest -= paid
    if paid < amount and not interest_only:
        deal.is_short = True
        from_reserve = min(amount - paid, deal.reserve)
        from_principal = min(amount - paid - from_reserve, deal.principal)
        deal.reserve, deal.from_reserve = deal.reserve - from_reserve, deal.from_reserve + from_reserve
        deal.principal, deal.from_principal = deal.principal - from_principal, deal.from_principal + from_principal
        paid += from_reserve + from_principal
    return float(paid)


@step
def _repay_pro_rata(notes: Notes, first: int, end: int, amount: float) -> float:
    """Within a note its arrears come first. Returns what was used of `amount`."""
    owed = _owed(notes, first, end)
    share = 1.0 if amount >= owed - _DUST else amount / owed
    for index in range(first, end):
        note = notes[index]
        payment = share * (note.principal + note.arrears)
        arrears = note.arrears if share == 1.0 else min(payment, note.arrears)
        principal = note.principal if share == 1.0 else min(payment - arrears, note.principal)
        note.arrears, note.arrears_paid = note.arrears - arrears, note.arrears_paid + arrears
        note.principal, note.principal_paid = note.principal - principal, note.principal_paid + principal
    return min(amount, owed)


@step
def _repay_in_sequence(notes: Notes, end: int, amount: float) -> float:
    """From the top down to the note before `end`. Returns what was used of `amount`."""
    left, first = amount, 0
    while first < end and left > 0.0:
        left -= _repay_pro_rata(notes, first, notes[first].rank_end, left)
        first = notes[first].rank_end
    return amount - left


@step
def _interest_cure(deal: Deal, notes: Notes, end: int, trigger: float) -> float:
    """The least repayment, in sequence, that brings IC up to the trigger."""
    excess, cure, first = -deal.cover / trigger, 0.0, 0
    for index in range(end):
        excess += (notes[index].principal + notes[index].arrears) * notes[index].rate
    while first < end and excess > 0.0:
        owed, due = _owed(notes, first, notes[first].rank_end), 0.0
        for index in range(first, notes[first].rank_end):
            due += (notes[index].principal + notes[index].arrears) * notes[index].rate
        cure += owed if due <= excess else owed * excess / due
        excess, first = excess - due, notes[first].rank_end
    return cure


@step
def _cure(deal: Deal, notes: Notes, end: int, from_principal: bool) -> float:
    """What the tests of the note before `end` ask for. Principal proceeds are collateral, so it takes more of them."""
    # A test that passed before the payments can fail only if one of them has fallen short.
    tested, cure = notes[end - 1], 0.0
    if (tested.ic_fails or deal.is_short) and tested.ic_trigger > 0.0:
        cure = _interest_cure(deal, notes, end, tested.ic_trigger)
    if (tested.oc_fails or deal.is_short) and tested.oc_trigger > 0.0:
        oc, owed = tested.oc_trigger, _owed(notes, 0, end)
        cure = min(max(cure, (oc * owed - _collateral(deal)) / (oc - 1.0 if from_principal else oc)), owed)
    return cure


@step
def _pay_senior_fee(deal: Deal) -> None:
    deal.senior_fee = _draw(deal, deal.senior_due, False)
    deal.senior_due = max(deal.senior_due - deal.senior_fee, 0.0)


@step
def _pay_interest(deal: Deal, notes: Notes, first: int, end: int) -> None:
    due = notes[end - 1].rank_due
    paid = _draw(deal, due, notes[first].is_deferrable != 0)
    if paid < due - _DUST:
        deal.is_short = True
        for index in range(first, end):
            note = notes[index]
            note.interest_paid = note.due * paid / due
            note.arrears += note.due - note.interest_paid


@step
def _cure_from_interest(deal: Deal, notes: Notes, first: int, end: int) -> None:
    """After an acceleration the note is repaid in full, from principal proceeds too."""
    if deal.interest == 0.0 and not deal.is_accelerated:
        return
    cure = _owed(notes, 0, end) if deal.is_accelerated else _cure(deal, notes, end, False)
    if cure > 0.0:
        notes[first].cure_from_interest = _repay_in_sequence(notes, end, min(cure, deal.interest))
        deal.interest -= notes[first].cure_from_interest
        if deal.is_accelerated:
            notes[first].cure_from_principal = _repay_in_sequence(notes, end, deal.principal)
            deal.principal -= notes[first].cure_from_principal


@step
def _pay_arrears(deal: Deal, notes: Notes, first: int, end: int) -> None:
    if notes[end - 1].rank_arrears == 0.0 or deal.interest == 0.0:
        return
    arrears = 0.0
    for index in range(first, end):
        arrears += notes[index].arrears
    if arrears > 0.0:
        paid = _draw(deal, arrears, True)
        for index in range(first, end):
            note = notes[index]
            own = note.arrears if paid >= arrears else note.arrears * paid / arrears
            note.arrears, note.arrears_paid = note.arrears - own, note.arrears_paid + own


@step
def _top_up_reserve(deal: Deal) -> None:
    deal.top_up = _draw(deal, max(deal.reserve_target - deal.reserve, 0.0), True)
    deal.reserve += deal.top_up


@step
def _divert_interest(deal: Deal, notes: Notes) -> None:
    shortfall = deal.diversion_trigger * _owed(notes, 0, len(notes) - 1) - _collateral(deal)
    deal.diverted = max(min(shortfall, deal.diversion_share * deal.interest), 0.0)
    deal.interest, deal.principal = deal.interest - deal.diverted, deal.principal + deal.diverted


@step
def _pay_junior_fee(deal: Deal, available: float) -> float:
    """Returns what is left."""
    paid = min(deal.junior_due, available)
    deal.junior_due, deal.junior_fee = deal.junior_due - paid, deal.junior_fee + paid
    return float(available - paid)


@step
def _cure_from_principal(deal: Deal, notes: Notes, first: int, end: int) -> None:
    cure = _cure(deal, notes, end, True)
    if cure > 0.0:
        paid = _repay_in_sequence(notes, end, min(cure, deal.principal))
        deal.principal -= paid
        notes[first].cure_from_principal += paid


@step
def _reinvest(deal: Deal, period: int, ladder: Floats) -> None:
    par = deal.principal / deal.reinvest_price
    ladder[1, period + deal.reinvest_term] = par
    deal.performing, deal.reinvested = deal.performing + par, deal.reinvested + par
    deal.purchases, deal.principal = deal.principal, 0.0


@step
def _pay_equity(deal: Deal, equity: Any) -> None:
    left, hurdle = deal.interest + deal.principal, deal.hurdle * (1.0 + deal.hurdle_rate)
    deal.incentive_fee = deal.incentive_share * max(left - hurdle, 0.0)
    deal.hurdle = max(hurdle - left, 0.0)
    kept = 1.0 - deal.incentive_fee / left if deal.incentive_fee > 0.0 else 1.0
    equity.interest_paid, equity.principal_paid = deal.interest * kept, deal.principal * kept


@step
def _apply_interest_proceeds(deal: Deal, notes: Notes, is_reinvesting: bool) -> None:
    _pay_senior_fee(deal)
    first = 0
    while first < len(notes) - 1:
        end = notes[first].rank_end
        _pay_interest(deal, notes, first, end)
        _cure_from_interest(deal, notes, first, end)
        _pay_arrears(deal, notes, first, end)
        first = end
    if not (deal.is_accelerated or deal.is_ending):
        _top_up_reserve(deal)
    if is_reinvesting:
        _divert_interest(deal, notes)
    deal.interest = _pay_junior_fee(deal, deal.interest)


@step
def _apply_principal_proceeds(deal: Deal, notes: Notes, is_reinvesting: bool, period: int, ladder: Floats) -> None:
    first, equity = 0, len(notes) - 1
    while first < equity and deal.principal > 0.0:
        _cure_from_principal(deal, notes, first, notes[first].rank_end)
        first = notes[first].rank_end
    if is_reinvesting:
        _reinvest(deal, period, ladder)
    if deal.lost <= deal.pro_rata_until_loss and not deal.is_ending:
        deal.principal -= _repay_pro_rata(notes, 0, equity, deal.principal)
    deal.principal -= _repay_in_sequence(notes, equity, deal.principal)
    deal.principal = _pay_junior_fee(deal, deal.principal)


@step
def _close(notes: Notes, period: int, rates: Floats) -> None:
    for index in range(len(notes)):
        note = notes[index]
        paid = note.interest_paid + note.arrears_paid + note.principal_paid
        note.value, note.cash = note.value + paid * rates[period, index, DISCOUNT], note.cash + paid
        note.has_deferred |= note.arrears > NEGLIGIBLE * note.par


@step
def _pay(deal: Deal, notes: Notes, period: int, is_last: bool, ladder: Floats) -> None:
    """One payment date, once the collateral's cash is in."""
    deal.is_ending = is_last or (period >= deal.first_call and _can_be_called(deal, notes))
    if deal.is_ending:
        _liquidate(deal)
    _report(deal, notes, period // deal.frequency)
    is_reinvesting = period < deal.reinvest_periods and not (deal.is_accelerated or deal.is_ending)
    _apply_interest_proceeds(deal, notes, is_reinvesting)
    _apply_principal_proceeds(deal, notes, is_reinvesting, period, ladder)
    _pay_equity(deal, notes[len(notes) - 1])


@step
def _add_measures(deal: Deal, notes: Notes, last_year: int, weight: float, measures: Floats) -> None:
    years = (measures.shape[1] - BY_YEAR) // 3
    for index in range(len(notes)):
        note, tested = notes[index], notes[notes[index].rank_end - 1]
        loss = 1.0 - note.value / note.par
        if loss >= NEGLIGIBLE:
            measures[index, NOTE_LOSS] += weight * loss
            measures[index, HIT] += weight
            year = 0
            while year < last_year and not tested.impaired >> year & 1:
                year += 1
            measures[index, BY_YEAR + FIRST_HIT * years + year] += weight
        measures[index, LIFE] += weight * note.life / (note.par * deal.frequency)
        measures[index, CASH] += weight * note.cash
        measures[index, DEFERRED] += weight * note.has_deferred
        for year in range(years if tested.oc_failed or tested.ic_failed else 0):
            measures[index, BY_YEAR + OC_FAILS * years + year] += weight * (tested.oc_failed >> year & 1)
            measures[index, BY_YEAR + IC_FAILS * years + year] += weight * (tested.ic_failed >> year & 1)


@step
def _yields_beaten(payouts: Floats, periods: int, cost: float, discounts: Floats) -> int:
    """How many of some rising yields leave the equity's `payouts` worth more than their cost."""
    low, high = 0, len(discounts)
    while low < high:
        middle = (low + high) // 2
        value = 0.0
        for period in range(periods):
            value += payouts[period] * discounts[middle, period]
        low, high = (middle + 1, high) if value > cost else (low, middle)
    return low


@kernel
def run_waterfalls(
    start: Deal,
    issued: Notes,
    rates: Floats,
    markets: Floats,
    flows: Floats,
    copies: Floats,
    discounts: Floats,
    deal_history: Deal,
    note_history: Notes,
) -> tuple[Floats, Floats]:
    """Run the deal on each trial of each path, from the state in `start`, an array of one, and `issued`.

    `rates` are the notes' own, with the shape (periods, notes, 2), and `markets` are (paths or 1, periods, 2).
    `flows` is (paths, trials, periods, 5) and `copies` (paths, periods, 3). `discounts` are (rising yields, periods).
    Unless they are empty, the histories take the state after each period of the last trial.

    Returns each path's mean measures, with the shape (paths, notes, measures), and the share of its trials in which the
    equity's yield lies below the first yield, between each two, and above the last.
    """
    paths, trials, periods, _ = flows.shape
    deals, notes, payouts = start.copy(), issued.copy(), np.empty(periods)
    deal, equity = deals[0], notes[len(notes) - 1]
    ladder = np.empty((2, periods + max(deal.lag, deal.reinvest_term)))
    measures = np.zeros((paths, len(notes), BY_YEAR + 3 * (periods // deal.frequency)))
    yields = np.zeros((paths, len(discounts) + 1))
    for path in range(paths):
        copy, market, own_measures = copies[path], markets[path % len(markets)], measures[path]
        for trial in range(trials):
            deals[0], own_flows = start[0], flows[path, trial]
            for index in range(len(notes)):
                notes[index] = issued[index]
            ladder.fill(0.0)
            for period in range(periods):
                _collect(deal, period, own_flows, copy, market, ladder)
                _accrue(notes, period, rates)
                _pay(deal, notes, period, period == periods - 1, ladder)
                _close(notes, period, rates)
                payouts[period] = equity.interest_paid + equity.principal_paid
                if len(deal_history):
                    deal_history[period] = deal
                    for index in range(len(notes)):
                        note_history[period, index] = notes[index]
                if deal.is_ending:
                    break
            _add_measures(deal, notes, period // deal.frequency, 1.0 / trials, own_measures)
            yields[path, _yields_beaten(payouts, period + 1, deal.equity_cost, discounts)] += 1.0 / trials
    return measures, yields
