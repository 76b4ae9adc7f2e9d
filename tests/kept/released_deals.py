"""Calls in the first release's own words, on deals that leave no part of a result empty."""

import engine


def result_of(analysis):
    sample = engine.preset()
    quoted = sample.with_values({"tranches.1.spread": 0.03, "tranches.2.spread": 0.01, "tranches.3.spread": 0.001})
    names = [engine.Asset(name=f"Loan {n}", pd=0.1, lgd=0.6, rho=0.2, sector="AB"[n % 2]) for n in range(8)]
    named = sample.replace(name="Synthetic loans", pool=engine.Pool(assets=names))
    deals = {
        "deal_pair": named,
        "drivers": named,
        "look_through": engine.add_holding(sample, named, named.tranches[2], 10),
        "portfolio": engine.add_bond(engine.add_position(sample, named, named.tranches[2], 10), "Issuer", "Baa2", 1),
    }
    return getattr(engine, analysis)(deals.get(analysis, quoted), **({"top": 1} if analysis == "drivers" else {}))
