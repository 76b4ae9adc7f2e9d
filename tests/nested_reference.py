"""A plain nested simulation of ratings through the cycle, name by name. It shares no code with the engine."""

import numpy as np

from tests.cycle_reference import thresholds

# Moody's idealised PDs in percent for years 1 to 3, from Aaa to Caa3.
_IDEALISED = """
    0.00005 0.0002 0.0007   0.0006 0.003 0.01   0.0014 0.008 0.026   0.003 0.019 0.059   0.0058 0.037 0.117
    0.0109 0.07 0.222   0.0389 0.15 0.36   0.09 0.28 0.56   0.17 0.47 0.83   0.42 1.05 1.71   0.87 2.02 3.13
    1.56 3.47 5.18   2.81 5.51 7.87   4.68 8.38 11.58   7.16 11.67 15.55   11.62 16.61 21.03
    17.3816 23.2341 28.6386   26 32.5 39   50.9902 57.0088 62.45"""
PD = np.array(_IDEALISED.split(), dtype=float).reshape(19, 3) / 100


def notch(expected_loss, years):
    return np.searchsorted(0.55 * PD[:, years - 1], expected_loss)


def tranche(loss, attach, detach):
    return np.clip((loss - attach) / (detach - attach), 0, 1)


class World:
    """Single names, each with a constant `hazard`, a `rho` and a `sector`, over three years."""

    def __init__(self, names, omega, alpha, seed=7):
        self.random, self.omega, self.alpha = np.random.default_rng(seed), omega, alpha
        self.rho = np.array([name["rho"] for name in names])
        self.sector = np.unique([name["sector"] for name in names], return_inverse=True)[1]
        known = {key: thresholds([key[0]] * 3, key[1], alpha) for key in {(n["hazard"], n["rho"]) for n in names}}
        self.barrier = np.array([known[name["hazard"], name["rho"]] for name in names]).T

    def news(self, count):
        """What each name loads on: a standard normal, made of the economy's and its sector's."""
        own = self.random.standard_normal((count, self.sector.max() + 1))
        return (
            np.sqrt(self.omega) * self.random.standard_normal((count, 1))
            + np.sqrt(1 - self.omega) * own[:, self.sector]
        )

    def luck(self, count):
        return np.sqrt(1 - self.rho) * self.random.standard_normal((count, len(self.rho)))

    def states(self, count, years):
        """Each name's factor, and whether it has defaulted, at the end of each year."""
        factor, defaulted = self.news(count), np.zeros((count, len(self.rho)), dtype=bool)
        for year in range(years):
            factor = self.alpha * factor + np.sqrt(1 - self.alpha**2) * self.news(count)
            defaulted = defaulted | (np.sqrt(self.rho) * factor + self.luck(count) < self.barrier[year])
            yield factor, defaulted

    def outlooks(self, factor, defaulted, year, inner, payoffs):
        """For each state, the mean of `payoffs` over fresh futures. It takes who has defaulted by the horizon."""
        moved, fatal = 0, -np.inf
        for later in range(year, 3):
            moved = self.alpha * moved + np.sqrt(1 - self.alpha**2) * self.news(inner)
            room = (self.barrier[later] - self.luck(inner)) / np.sqrt(self.rho) - moved
            fatal = np.maximum(fatal, room / self.alpha ** (later - year + 1))
        # In each future, a name defaults if today's factor is below its `fatal` one.
        fatal, factor = fatal.astype(np.float32), np.where(defaulted, -np.inf, factor).astype(np.float32)
        return np.array([payoffs((own < fatal).astype(np.float32)).mean(axis=-1) for own in factor])

    def notches(self, outer, inner, payoffs, batches=4):
        """With the shape (years, states, payoffs)."""

        def batch():
            states = enumerate(self.states(outer // batches, 2), 1)
            return [notch(self.outlooks(*state, year, inner, payoffs), 3 - year) for year, state in states]

        return np.concatenate([batch() for _ in range(batches)], axis=1)
