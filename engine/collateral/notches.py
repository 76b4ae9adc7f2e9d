"""Each name's rating under the shock, as a notch, whether or not it was given one."""

from collections.abc import Sequence

import numpy as np

from engine.collateral.deal import graph_of, underlying_exposures
from engine.collateral.exposures import Exposures
from engine.core.arrays import Bools, Ints
from engine.ratings.scales import RatingScale, rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of
from engine.scenario import Asset, Pool, Scenario


def stated_notches(assets: Sequence[Asset]) -> Ints:
    """Each row's own rating, or -1 if it has none."""
    return np.array([notch_of(asset.rating) if asset.rating else -1 for asset in assets])


def nearest_notches(scale: RatingScale, stated: Ints, exposures: Exposures, unshocked: Exposures) -> Ints:
    """A row's `stated` rating. If it has none, or a shock has moved its PD, the rating with the nearest PD."""
    pds = scale.cumulative_pd[: DEFAULTED_NOTCH + 1, exposures.cumulative_pd.shape[1] - 1]
    nearest = np.searchsorted(np.sqrt(pds[:-1] * pds[1:]), exposures.pd)
    return np.where((stated >= 0) & (exposures.pd == unshocked.pd), stated, nearest)


def own_notches(pool: Pool, exposures: Exposures, unshocked: Exposures) -> Ints:
    """The `nearest_notches` of `pool.assets`."""
    return nearest_notches(rating_scale(pool.rating_scale), stated_notches(pool.assets), exposures, unshocked)


def underlying_notches(scenario: Scenario) -> Ints:
    """The `nearest_notches` of the `underlying_exposures`."""
    assets = graph_of(scenario).assets if scenario.pool.holdings else scenario.pool.assets
    exposures, unshocked = underlying_exposures(scenario), underlying_exposures(scenario.replace(shock={}))
    return nearest_notches(rating_scale(scenario.pool.rating_scale), stated_notches(assets), exposures, unshocked)


def is_performing(notches: Ints, exposures: Exposures) -> Bools:
    return (notches < DEFAULTED_NOTCH) & (exposures.pd < 1)
