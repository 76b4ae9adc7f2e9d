"""TrancheLab: how much more exposed to the economy a securitisation tranche is than a bond of its rating.

Make a scenario, and ask it a question:

>>> from tranchelab import *  # The other examples assume this.
>>> deal = preset("sample")
>>> result = tranches(deal)
>>> [tranche.name for tranche in result.tranches]
['Equity', 'Junior', 'Mezzanine', 'Senior']

Scenarios        Scenario, Pool, Asset, Tranche, preset, read_tape, add_holding, add_position, add_bond
At the horizon   pool, composition, quality, tranches
Credit cycle     cycle, outlook, stress, stresses, fan, replay, fit, reverse, sensitivity, heatmap, cases
Downgrades       migration, downgrades, Migration
Macro scenarios  macro, Macro, read_macro
Structuring      structure, equivalents, distress, experiments, model_risk
Cash flows       cashflows, break_even, cushions, waterfall
Pricing          pricing, spreads, correlations, premiums, capital
Diversification  ratio, study, tranche_ratios, concentration, eight_pools, overlap, regions, deal_pair, drivers
Tranches held    look_through, portfolio
Charts           figures

Rates, probabilities and attachment points are fractions. A result prints as a short table; `to_frame()` gives the whole
table, and `to_dict()` everything. A figure `x` that can be inexact has an `x_error`. Bad input raises `InputError`.
"""

from typing import TYPE_CHECKING

import engine

__version__ = engine.__version__

if TYPE_CHECKING:
    from dashboard.notebook import figures as figures
    from engine import *  # noqa: F403
else:
    __all__ = [*engine.__all__, "figures"]

    def __dir__() -> list[str]:
        return __all__

    def __getattr__(name: str) -> object:
        if name == "figures":
            from dashboard.notebook import figures

            return figures
        if name in __all__:
            return getattr(engine, name)
        raise AttributeError(f"module 'tranchelab' has no attribute '{name}'")
