"""Frozen, validated inputs."""

from engine.scenario.pool import Asset, Copula, Deal, Holding, Pool
from engine.scenario.portfolio import Portfolio
from engine.scenario.presets import preset
from engine.scenario.scenario import Scenario
from engine.scenario.shock import Shock
from engine.scenario.tranche import Tranche

__all__ = [
    "Asset",
    "Copula",
    "Deal",
    "Holding",
    "Pool",
    "Portfolio",
    "Scenario",
    "Shock",
    "Tranche",
    "preset",
]
