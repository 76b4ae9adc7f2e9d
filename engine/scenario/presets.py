"""Ready-made deals: those of the source papers, and synthetic ones of a realistic size."""

import random
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from engine.core.errors import InputError
from engine.ratings.symbols import notch_of
from engine.scenario.cashflows import CashFlows
from engine.scenario.cycle import Cycle
from engine.scenario.pool import Asset, Deal, Holding, Pool
from engine.scenario.portfolio import Portfolio
from engine.scenario.scenario import Scenario
from engine.scenario.structuring import Capital, Pricing
from engine.scenario.tranche import Tranche

_FOUR_CLASSES = ("Equity", "Junior", "Mezzanine", "Senior")


def stack(names: Sequence[str], points: Sequence[float]) -> tuple[Tranche, ...]:
    """Tranches that cover 0 to 100%, junior first, cut at `points`."""
    edges = pairwise([0.0, *points, 1.0])
    return tuple(Tranche(name=name, attach=low, detach=high) for name, (low, high) in zip(names, edges, strict=True))


def _bbb_bonds(count: int, points: Sequence[float]) -> Scenario:
    return Scenario(
        pool=Pool(assets=(Asset(name="BBB bonds", count=count, pd=0.0325, rating="BBB", lgd=0.6, rho=0.1),)),
        tranches=stack(_FOUR_CLASSES, points),
        notes=("The sample deal of “Systematic Risk of CDOs and CDO Arbitrage”.",),
    )


def _credit_cycle() -> Scenario:
    classes = {
        "AAA": (5, (0.00002, 0.0, 0.0004, 0.0003, 0.0005)),
        "AA": (12, (0.0001, 0.0002, 0.0005, 0.0008, 0.0010)),
        "A": (22, (0.0004, 0.0009, 0.0013, 0.0017, 0.0023)),
        "BBB": (32, (0.0029, 0.0057, 0.0063, 0.0090, 0.0090)),
        "BB": (17, (0.0128, 0.0271, 0.0350, 0.0344, 0.0318)),
        "B": (8, (0.0624, 0.0863, 0.0845, 0.0752, 0.0607)),
        "CCC": (4, (0.3235, 0.1478, 0.1095, 0.0972, 0.1260)),
    }
    assets = tuple(
        Asset(name=f"{rating} names", count=count, hazards=hazards, rating=rating, lgd=0.5, rho=0.12)
        for rating, (count, hazards) in classes.items()
    )
    return Scenario(
        pool=Pool(assets=assets),
        tranches=(
            Tranche(name="Tranche 1", attach=0.05, detach=0.08),
            Tranche(name="Tranche 2", attach=0.08, detach=0.11),
        ),
        cycle=Cycle(alpha=0.8, f0=-1),
        notes=("The deal of Donhauser, Hamerle and Plank, “Dynamic Risk of CDOs”, table 1.",),
    )


def _two_sectors() -> Scenario:
    assets = tuple(
        Asset(name=f"Sector {letter} bonds", count=50, pd=0.0189, lgd=0.582, rho=0.2, sector=f"Sector {letter}")
        for letter in "AB"
    )
    return Scenario(
        pool=Pool(assets=assets, omega=0.05),
        tranches=stack(("Equity", "Mezzanine", "Senior"), (0.053, 0.057)),
        notes=("A pool of Hamerle and Plank, “Is Diversification Possible with CDOs?”, tables 2 and 5.",),
    )


# fmt: off
_INDUSTRIES = (
    "Software", "Healthcare", "Business services", "Financials", "Telecoms", "Leisure", "Chemicals", "Media",
    "Construction", "Capital equipment", "Food and drink", "Retail", "Packaging", "Automotive", "Aerospace",
    "Consumer goods", "Transport", "Energy", "Utilities", "Pharmaceuticals", "Metals", "Waste", "Wholesale", "Paper",
)
# fmt: on


def _leveraged_loans(count: int, draw: Callable[[], float], label: str) -> tuple[Asset, ...]:
    ratings = ("Ba2", "Ba3", "Ba3", *["B1"] * 4, *["B2"] * 7, *["B3"] * 5, "Caa1")
    return tuple(
        Asset(
            name=f"{label} {number + 1:03}",
            notional=round(500_000 + 5_500_000 * draw() ** 2, -3),
            rating=ratings[int(draw() * len(ratings))],
            lgd=round(0.35 + 0.25 * draw(), 2),
            rho=round(0.18 + 0.12 * draw(), 2),
            sector=_INDUSTRIES[number if number < len(_INDUSTRIES) else int(draw() ** 1.5 * len(_INDUSTRIES))],
        )
        for number in range(count)
    )


def _clo_classes() -> tuple[Tranche, ...]:
    return stack(("Equity", "Class E", "Class D", "Class C", "Class B", "Class A"), (0.15, 0.19, 0.23, 0.27, 0.33))


def _with_loan_terms(loan: Asset, draw: Callable[[], float]) -> Asset:
    """A floating-rate bullet with two to seven years left, which pays more and costs less as its rating falls."""
    notches = notch_of(str(loan.rating)) - notch_of("Ba2")
    return loan.replace(
        maturity=round(7 - 5 * draw() ** 1.5, 2),
        margin=(18 + 4 * notches + int(7 * draw())) / 800,
        floor=0.005 if draw() < 0.4 else None,
        price=round(1.002 - 0.003 * notches**2 * draw(), 4),
    )


def _clo() -> Scenario:
    # Only random() is promised to give the same numbers in every Python version.
    loans, draw = _leveraged_loans(200, random.Random(200).random, "Loan"), random.Random(201).random
    return Scenario(
        pool=Pool(assets=tuple(_with_loan_terms(loan, draw) for loan in loans), omega=0.5),
        tranches=_clo_classes(),
        notes=("Synthetic data: 200 made-up leveraged loans in 24 industries.",),
    )


def _cash_flow_clo() -> Scenario:
    def deferrable(name: str, attach: float, detach: float, **terms: Any) -> Tranche:
        return Tranche(name=name, attach=attach, detach=detach, deferrable=True, **terms)

    floating_b = Tranche(name="Class B-1", attach=0.27, detach=0.37, rating="Aa2", spread=0.017)
    fixed_b = Tranche(name="Class B-2", attach=0.24, detach=0.27, rating="Aa2", coupon=0.057, pari_passu=True)
    return Scenario(
        horizon=8,
        pool=_clo().pool,
        tranches=(
            Tranche(name="Equity", attach=0, detach=0.08),
            deferrable("Class E", 0.08, 0.12, rating="Ba3", spread=0.0575, oc_trigger=1.037),
            deferrable("Class D", 0.12, 0.18, rating="Baa3", spread=0.03, oc_trigger=1.076, ic_trigger=1.1),
            deferrable("Class C", 0.18, 0.24, rating="A2", spread=0.02, oc_trigger=1.14, ic_trigger=1.15),
            fixed_b.replace(oc_trigger=1.216, ic_trigger=1.2),
            floating_b,
            Tranche(name="Class A", attach=0.37, detach=1, rating="Aaa", spread=0.013),
        ),
        cashflows=CashFlows(
            cdr=(0.02,),
            cpr=(0.2,),
            recovery=0.7,
            recovery_lag=0.5,
            senior_fee=0.002,
            junior_fee=0.0025,
            incentive_fee=0.2,
            reinvest_until=3,
            diversion_trigger=1.042,
            acceleration_trigger=1.025,
        ),
        notes=("Synthetic data: 200 made-up leveraged loans, under a usual CLO stack with three years to reinvest.",),
    )


def _auto() -> Scenario:
    bands = {"Prime": (1400, 0.03, 0.06), "Near-prime": (1000, 0.1, 0.08), "Subprime": (600, 0.25, 0.12)}
    loan = Asset(notional=30_000, pd=0, lgd=0.55, rho=0.08, maturity=4, amortisation="annuity")
    assets = tuple(
        loan.replace(name=f"{band} auto loans", count=count, pd=pd, coupon=coupon)
        for band, (count, pd, coupon) in bands.items()
    )
    return Scenario(
        horizon=4,
        pool=Pool(assets=assets),
        tranches=(
            Tranche(name="Equity", attach=0, detach=0.03),
            Tranche(name="Class C", attach=0.03, detach=0.055, coupon=0.059, oc_trigger=1.02),
            Tranche(name="Class B", attach=0.055, detach=0.1, coupon=0.052),
            Tranche(name="Class A", attach=0.1, detach=1, coupon=0.047),
        ),
        cashflows=CashFlows(frequency=12, cpr=(0.15,), recovery_lag=0.25, senior_fee=0.01, reserve=0.01),
        pricing=Pricing(capital=Capital(asset_class="other_retail")),
        notes=(
            "Synthetic data: 3,000 made-up auto loans with level monthly payments. Class C’s OC test traps the excess "
            "spread.",
        ),
    )


def _consumer() -> Scenario:
    bands = {"Prime": (9000, 0.015, 0.07), "Near-prime": (7000, 0.05, 0.12), "Subprime": (4000, 0.14, 0.19)}
    loan = Asset(notional=15_000, pd=0, lgd=0.65, rho=0.05, maturity=3, amortisation="annuity")
    assets = tuple(
        loan.replace(name=f"{band} loans", count=count, pd=pd, coupon=coupon)
        for band, (count, pd, coupon) in bands.items()
    )
    return Scenario(
        horizon=3,
        pool=Pool(assets=assets),
        tranches=stack(_FOUR_CLASSES, (0.033, 0.045, 0.065)),
        pricing=Pricing(capital=Capital(asset_class="other_retail")),
        notes=("Synthetic data: 20,000 made-up consumer loans in three risk bands, repaid over three years.",),
    )


def _abs_cdo() -> Scenario:
    vintages = ((0.030, 0.036), (0.035, 0.040), (0.040, 0.048), (0.045, 0.048))
    deals, holdings = [], []
    for number in range(40):
        (pd, attach), name = vintages[number % len(vintages)], f"RMBS {number + 1:02}"
        loans = Asset(name=f"{name} mortgages", count=1000, pd=pd, lgd=0.4, rho=0.1, sector=f"Region {number + 1:02}")
        deals.append(Deal(name=name, pool=Pool(assets=(loans,)), inherits_factors=True))
        holdings.append(
            Holding(deal=name, name="Mezzanine", attach=attach, detach=round(attach + 0.032, 3), notional=1e7)
        )
    bonds = Asset(
        name="Corporate bonds", count=40, notional=2.5e6, rating="Baa2", lgd=0.55, rho=0.15, sector="Corporates"
    )
    return Scenario(
        pool=Pool(assets=(bonds,), holdings=tuple(holdings), deals=tuple(deals), omega=0.7),
        tranches=stack(_FOUR_CLASSES, (0.04, 0.07, 0.12)),
        notes=(
            "Synthetic data: the mezzanine tranches of 40 made-up mortgage pools, each in a region of its own, and 20% "
            "corporate bonds. The proportions follow “Systematic Risk of CDOs and CDO Arbitrage”, section 6.",
        ),
    )


_PRESETS: dict[str, tuple[str, Callable[[], Scenario]]] = {
    "sample": ("Sample deal: 100 BBB bonds", lambda: _bbb_bonds(100, (0.04, 0.065, 0.115))),
    "sample-500": ("Sample deal: 500 BBB bonds", lambda: _bbb_bonds(500, (0.035, 0.0575, 0.1025))),
    "cycle": ("Credit-cycle deal: 100 mixed names", _credit_cycle),
    "two-sectors": ("Two-sector deal: 100 Baa bonds", _two_sectors),
    "clo": ("Synthetic CLO: 200 loans", _clo),
    "consumer": ("Synthetic consumer pool: 20,000 loans", _consumer),
    "clo-cashflow": ("Synthetic cash-flow CLO: 200 loans", _cash_flow_clo),
    "auto": ("Synthetic auto ABS: 3,000 loans", _auto),
    "abs-cdo": ("Synthetic ABS CDO: 40 mortgage tranches", _abs_cdo),
}
PRESET_TITLES = {key: title for key, (title, _) in _PRESETS.items()}


@cache
def preset(key: str = "sample") -> Scenario:
    """A ready-made deal, from a source paper or synthetic.

    key: `sample`, `sample-500`, `cycle`, `two-sectors`, `clo`, `consumer` or `abs-cdo`; or, with cash-flow terms,
        `clo-cashflow` or `auto`.
    Returns: a `Scenario`, whose `notes` say where it comes from. Its rates and attachment points are fractions.

    >>> [tranche.attach for tranche in preset("sample").tranches]
    [0.0, 0.04, 0.065, 0.115]
    """
    if key not in _PRESETS:
        raise InputError(f"There is no preset “{key}”. Choose from {', '.join(_PRESETS)}.")
    title, make = _PRESETS[key]
    return make().replace(name=title)


@cache
def sample_portfolio() -> Portfolio:
    """A synthetic book: two tranches of each of ten CLOs, which all pick their 200 loans from the same 600."""
    draw = random.Random(600).random
    borrowers = _leveraged_loans(600, draw, "Borrower")
    classes = _clo_classes()
    deals, positions = [], []
    for number in range(10):
        # Earlier borrowers are more widely held, as the largest issuers are.
        picked = sorted(range(len(borrowers)), key=lambda row: draw() * (row + 100))[:200]
        pool = Pool(assets=tuple(borrowers[row] for row in sorted(picked)), omega=0.5)
        deals.append(Deal(name=f"Synthetic CLO {number + 1}", pool=pool))
        for tranche in classes[2 + number % 2 : 4 + number % 2]:
            terms = tranche.model_dump(exclude_none=True)
            positions.append(Holding(**terms, deal=deals[-1].name, notional=1e6 * (3 + int(6 * draw()))))
    return Portfolio(positions=tuple(positions), deals=tuple(deals))
