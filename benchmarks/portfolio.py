"""The 99.9% expected shortfall of the sample book: 20 tranches of 10 deals, each with 200 of the same 600 names.

The time is that of the whole analysis with the result cache off: each tranche's exact rating, the simulation, the
contributions and the book of rated bonds. The saving is the ratio of the estimator's variances, from the same number
of paths, without and with importance sampling. The ABS CDO is the preset, which needs no simulation.
"""

from benchmarks.harness import Figure, peak_mebibytes, seconds
from engine.analyses.held.look_through import look_through
from engine.analyses.held.portfolio import portfolio
from engine.collateral.deal_graph import deal_graph
from engine.loss.look_through.simulation import Simulator
from engine.scenario import Scenario, preset
from engine.scenario.cycle import Simulation
from engine.scenario.presets import sample_portfolio


def _variance(scenario: Scenario, *, tilted: bool) -> float:
    graph = deal_graph(scenario.portfolio.as_pool(scenario.pool.rating_scale), scenario).graph
    sample = Simulator(graph, scenario.confidence, Simulation(paths=2**17), tilted=tilted).sample()
    return float(sample.expected_shortfall(scenario.confidence).var())


def measure() -> list[Figure]:
    scenario = preset().with_portfolio(sample_portfolio())
    book = portfolio(scenario).book
    saving = _variance(scenario, tilted=False) / _variance(scenario, tilted=True)
    return [
        Figure("Book of 20 tranches", seconds(lambda: portfolio(scenario), repeats=3), "s", at_most=5),
        Figure(
            "Standard error of its ES", 100 * book.es_error / book.es, "%", at_most=1, detail=f"{book.paths:,} paths"
        ),
        Figure("Its peak memory", peak_mebibytes(lambda: portfolio(scenario)), "MiB", at_most=1024),
        Figure("Paths saved by importance sampling", saving, "×"),
        Figure("ABS CDO, looked through and by both shortcuts", seconds(lambda: look_through(preset("abs-cdo"))), "s"),
    ]
