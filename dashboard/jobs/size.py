"""How long a view will take, from the size of its deal. It need only be right to a factor of about three.

The constants are seconds of one core, fitted to timings of every tab on pools of 1 to 5,000 rows.
"""

from collections.abc import Sequence

from dashboard.elements import Context
from dashboard.elements.page import Step, Work
from dashboard.store.references import stored_references
from engine.scenario import Asset, Scenario

_USUAL_CYCLE_PATHS, _USUAL_PORTFOLIO_PATHS = 2**11, 2**14
_SAMPLE_PORTFOLIO_ROWS = 2000
_FEWEST_WATERFALL_PATHS, _PROFILE_PATHS, _TRIALS = 2**7, 2000, 16


def estimated_seconds(work: Work, context: Context) -> float:
    return sum(count * _seconds(step, context) for step, count in work.items())


def _seconds(step: Step, context: Context) -> float:
    deal = context.scenario
    match step:
        case "pool":
            return _cycle(deal) if deal.model == "cycle" else _distribution(deal.pool.all_assets)
        case "other pools":
            others = map(context.deal, set(stored_references(context.options)))
            return sum(_distribution(other.pool.all_assets) for other in others)
        case "cycle":
            return _cycle(deal)
        case "notes":
            return _waterfall_path(deal) * _waterfall_paths(deal)
        case "note profiles":
            return _waterfall_path(deal) * _PROFILE_PATHS
        case "portfolio":
            rows = len(deal.portfolio.all_assets) or _SAMPLE_PORTFOLIO_ROWS
            return 4e-4 * rows * _path_multiple(deal, _USUAL_PORTFOLIO_PATHS)
        case "study":
            return 1e-7 * deal.diversification.study.cases


def _distribution(assets: Sequence[Asset]) -> float:
    names, sectors = sum(asset.count for asset in assets), len({asset.sector for asset in assets})
    return 5e-5 * len(assets) + 6e-8 * names + 2e-3 * sectors


def _cycle(deal: Scenario) -> float:
    """Left to itself, the simulation gives a larger pool fewer paths."""
    rows = len(deal.pool.all_assets)
    return 4e-3 * rows ** (1 / 3) * deal.horizon * _path_multiple(deal, _USUAL_CYCLE_PATHS) + 1e-5 * rows


def _waterfall_path(deal: Scenario) -> float:
    periods = deal.horizon * deal.cashflows.frequency
    return periods * (1.5e-8 * len(deal.pool.all_assets) + 5e-7 * len(deal.tranches))


def _waterfall_paths(deal: Scenario) -> float:
    """Left to itself, it takes as many as fit into 0.3 seconds."""
    if deal.simulation.paths:
        return deal.simulation.paths / _TRIALS
    return min(max(0.3 / _waterfall_path(deal), _FEWEST_WATERFALL_PATHS), _USUAL_CYCLE_PATHS)


def _path_multiple(deal: Scenario, usual: int) -> float:
    return (deal.simulation.paths or usual) / usual
