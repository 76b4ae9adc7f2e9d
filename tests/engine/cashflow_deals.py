"""Synthetic deals with cash-flow terms."""

import random
from itertools import pairwise

from engine import Scenario


def notes(points, **columns):
    """Junior first. Each column has a value for every note."""
    edges = pairwise([0, *points, 1])
    return [
        {"attach": low, "detach": high} | {key: values[i] for key, values in columns.items()}
        for i, (low, high) in enumerate(edges)
    ]


def deal(assets, tranches, horizon=5, **terms):
    pool = {"assets": [{"pd": 0, "lgd": 0.5, "rho": 0.2} | asset for asset in assets]}
    return Scenario.from_dict({"horizon": horizon, "pool": pool, "tranches": tranches, "cashflows": terms})


def random_deal(seed):
    """Each feature is in about half of them."""
    draw = random.Random(seed)

    def maybe(**terms):
        return terms if draw.random() < 0.5 else {}

    def path(high, low=0):
        return [draw.uniform(low, high) for _ in range(draw.choice([1, 7]))]

    horizon = draw.randint(1, 8)
    assets = [
        {"count": draw.randint(1, 30), "notional": draw.uniform(1, 9), "pd": draw.uniform(0, 0.6), "lgd": draw.random()}
        | {"maturity": draw.uniform(0, 10), "amortisation": draw.choice(["bullet", "linear", "annuity"])}
        | (maybe(coupon=draw.uniform(0, 0.12)) or {"margin": draw.uniform(0, 0.06)} | maybe(floor=0.02))
        for _ in range(draw.randint(1, 4))
    ]
    tranches = notes(sorted(draw.sample([point / 50 for point in range(1, 30)], draw.randint(0, 5))))
    for place in range(len(tranches) - 1, 0, -1):
        own = maybe(coupon=draw.uniform(0, 0.1)) or {"spread": draw.uniform(0, 0.06)}
        own |= (
            maybe(oc_trigger=draw.uniform(1.01, 1.5)) | maybe(ic_trigger=draw.uniform(1.01, 2)) | maybe(deferrable=True)
        )
        if place < len(tranches) - 1 and draw.random() < 0.3:
            own |= {"pari_passu": True, "deferrable": tranches[place + 1].get("deferrable", False)}
        tranches[place] |= own
    terms = {"frequency": draw.choice([1, 2, 4, 12]), "base_rate": path(0.08, -0.02)}
    terms |= (
        maybe(cdr=path(0.4))
        | maybe(cpr=path(0.9))
        | maybe(ccc_share=path(0.4))
        | maybe(recovery_lag=draw.uniform(0, 2))
    )
    terms |= maybe(senior_fee=draw.uniform(0, 0.06)) | maybe(junior_fee=0.01) | maybe(incentive_fee=0.2, hurdle=0.05)
    terms |= maybe(reinvest_until=draw.uniform(0, 9), reinvest_maturity=draw.uniform(0.1, 4), reinvest_price=0.97)
    terms |= maybe(diversion_trigger=1.2) | maybe(reserve=0.03) | maybe(acceleration_trigger=draw.uniform(1, 1.4))
    terms |= (
        maybe(pro_rata_until_loss=0.05)
        | maybe(call=draw.uniform(0, horizon))
        | maybe(sale_price=draw.uniform(0.5, 1.1))
    )
    return deal(assets, tranches, horizon, **terms)
