"""A deal with market quotes, to try implied correlations on."""

import math

from engine.scenario.pool import Asset, Pool
from engine.scenario.scenario import Scenario
from engine.scenario.structuring import Pricing
from engine.scenario.tranche import Tranche


def itraxx_example() -> Scenario:
    """Five-year iTraxx Europe tranches with the quotes of Hull's tables 25.6 and 25.8."""
    names = Asset(name="iTraxx Europe names", count=125, pd=-math.expm1(-0.00382 * 5), lgd=0.6, rho=0.15)
    return Scenario(
        name="iTraxx Europe: Hull's quotes",
        pool=Pool(assets=(names,)),
        tranches=(
            Tranche(attach=0.0, detach=0.03, spread=0.05, upfront=0.1034),
            Tranche(attach=0.03, detach=0.06, spread=0.004159),
            Tranche(attach=0.06, detach=0.09, spread=0.001195),
            Tranche(attach=0.09, detach=0.12, spread=0.00056),
            Tranche(attach=0.12, detach=0.22, spread=0.0002),
        ),
        pricing=Pricing(rate=0.03),
        notes=(
            "Quotes from Hull, “Options, Futures, and Other Derivatives”, tables 25.6 and 25.8.",
            "The PD is risk-neutral: a hazard rate of 0.382% a year. The correlation of 15% is only a starting point.",
        ),
    )
