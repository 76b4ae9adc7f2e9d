"""TrancheLab's engine: scenario in, typed result out. `tranchelab` offers the same names; modules below may change.

Each name is imported on first use, so that a command loads only what it runs.
"""

from typing import TYPE_CHECKING

__version__ = "1.0.0"

if TYPE_CHECKING:
    from engine.analyses.cashflow.break_even import break_even as break_even
    from engine.analyses.cashflow.cashflows import cashflows as cashflows
    from engine.analyses.cashflow.cushions import cushions as cushions
    from engine.analyses.cashflow.waterfall import waterfall as waterfall
    from engine.analyses.cycle.cases import cases as cases
    from engine.analyses.cycle.cycle import cycle as cycle
    from engine.analyses.cycle.fan import fan as fan
    from engine.analyses.cycle.fit import fit as fit
    from engine.analyses.cycle.heatmap import heatmap as heatmap
    from engine.analyses.cycle.macro import macro as macro
    from engine.analyses.cycle.migration import migration as migration
    from engine.analyses.cycle.outlook import outlook as outlook
    from engine.analyses.cycle.replay import replay as replay
    from engine.analyses.cycle.reverse import reverse as reverse
    from engine.analyses.cycle.sensitivity import sensitivity as sensitivity
    from engine.analyses.cycle.stress import stress as stress
    from engine.analyses.cycle.stresses import stresses as stresses
    from engine.analyses.diversification.concentration import concentration as concentration
    from engine.analyses.diversification.deal_pair import deal_pair as deal_pair
    from engine.analyses.diversification.drivers import drivers as drivers
    from engine.analyses.diversification.eight_pools import eight_pools as eight_pools
    from engine.analyses.diversification.overlap import overlap as overlap
    from engine.analyses.diversification.ratio import ratio as ratio
    from engine.analyses.diversification.regions import regions as regions
    from engine.analyses.diversification.study import study as study
    from engine.analyses.diversification.tranche_ratios import tranche_ratios as tranche_ratios
    from engine.analyses.held.downgrades import downgrades as downgrades
    from engine.analyses.held.look_through import look_through as look_through
    from engine.analyses.held.portfolio import portfolio as portfolio
    from engine.analyses.pricing.capital import capital as capital
    from engine.analyses.pricing.correlations import correlations as correlations
    from engine.analyses.pricing.premiums import premiums as premiums
    from engine.analyses.pricing.pricing import pricing as pricing
    from engine.analyses.pricing.spreads import spreads as spreads
    from engine.analyses.single_period.composition import composition as composition
    from engine.analyses.single_period.pool import pool as pool
    from engine.analyses.single_period.quality import quality as quality
    from engine.analyses.single_period.tranches import tranches as tranches
    from engine.analyses.structuring.distress import distress as distress
    from engine.analyses.structuring.equivalents import equivalents as equivalents
    from engine.analyses.structuring.experiments import experiments as experiments
    from engine.analyses.structuring.model_risk import model_risk as model_risk
    from engine.analyses.structuring.structure import structure as structure
    from engine.core.errors import InputError as InputError
    from engine.core.errors import NotApplicableError as NotApplicableError
    from engine.ratings.scales import Grade as Grade
    from engine.ratings.scales import ScaleChoice as ScaleChoice
    from engine.scenario import Asset as Asset
    from engine.scenario import Copula as Copula
    from engine.scenario import Deal as Deal
    from engine.scenario import Holding as Holding
    from engine.scenario import Pool as Pool
    from engine.scenario import Portfolio as Portfolio
    from engine.scenario import Scenario as Scenario
    from engine.scenario import Shock as Shock
    from engine.scenario import Tranche as Tranche
    from engine.scenario import preset as preset
    from engine.scenario.cashflows import CashFlows as CashFlows
    from engine.scenario.cycle import Cycle as Cycle
    from engine.scenario.cycle import DefaultHistory as DefaultHistory
    from engine.scenario.cycle import LgdModel as LgdModel
    from engine.scenario.cycle import Reverse as Reverse
    from engine.scenario.cycle import Simulation as Simulation
    from engine.scenario.diversification import Diversification as Diversification
    from engine.scenario.diversification import StudyGrid as StudyGrid
    from engine.scenario.holdings import add_bond as add_bond
    from engine.scenario.holdings import add_holding as add_holding
    from engine.scenario.holdings import add_position as add_position
    from engine.scenario.macro import Macro as Macro
    from engine.scenario.migration import Migration as Migration
    from engine.scenario.quality import QualityLimits as QualityLimits
    from engine.scenario.shock import NameShock as NameShock
    from engine.scenario.shock import SectorShock as SectorShock
    from engine.scenario.stresses import NamedStress as NamedStress
    from engine.scenario.structuring import Capital as Capital
    from engine.scenario.structuring import Experiments as Experiments
    from engine.scenario.structuring import OfferingCircular as OfferingCircular
    from engine.scenario.structuring import Pricing as Pricing
    from engine.scenario.structuring import Targets as Targets
    from engine.tape import read_tape as read_tape
    from engine.tape.macro import read_macro as read_macro
else:
    # Type checkers see none of this, and so can tell a misspelt name.
    import importlib

    from engine.analyses import analysis_names, find_analysis

    _NAMES_BY_MODULE = {
        "engine.core.errors": "InputError NotApplicableError",
        "engine.ratings.scales": "Grade ScaleChoice",
        "engine.scenario": "Asset Copula Deal Holding Pool Portfolio Scenario Shock Tranche preset",
        "engine.scenario.cashflows": "CashFlows",
        "engine.scenario.cycle": "Cycle DefaultHistory LgdModel Reverse Simulation",
        "engine.scenario.diversification": "Diversification StudyGrid",
        "engine.scenario.holdings": "add_bond add_holding add_position",
        "engine.scenario.macro": "Macro",
        "engine.scenario.migration": "Migration",
        "engine.scenario.quality": "QualityLimits",
        "engine.scenario.shock": "NameShock SectorShock",
        "engine.scenario.stresses": "NamedStress",
        "engine.scenario.structuring": "Capital Experiments OfferingCircular Pricing Targets",
        "engine.tape": "read_tape",
        "engine.tape.macro": "read_macro",
    }
    _MODULES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()}

    __all__ = [*_MODULES, *analysis_names()]

    def __dir__() -> list[str]:
        return __all__

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return getattr(importlib.import_module(_MODULES[name]), name)
        if name in analysis_names():
            return find_analysis(name)
        raise AttributeError(f"module 'engine' has no attribute '{name}'")
