"""Carrying simulated defaults up through layers of pools and tranches, and the blame for losses back down.

The layers' lines, and their holdings, lie one after the other: those of layer k run from `starts[k]` to `starts[k+1]`.
"""

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel


@kernel
def distances_to_default(economy: Floats, sectors: Floats, starts: Ints, terms: Floats, sector: Ints) -> Floats:
    """The value of its own factor below which each line defaults, with shape (paths, lines).

    `economy` has a column for each layer. `terms` has three rows: the threshold and the loadings on the economy and on
    the sector, each divided by the loading on the obligor's own factor.
    """
    distance = np.empty((len(economy), len(sector)))
    for path in range(len(economy)):
        for node in range(len(starts) - 1):
            factor = economy[path, node]
            for line in range(uint64(starts[node]), uint64(starts[node + 1])):
                systematic = terms[1, line] * factor + terms[2, line] * sectors[path, uint64(sector[line])]
                distance[path, line] = terms[0, line] - systematic
    return distance


@kernel
def mark_defaults(distance: Floats, own: Floats, obligor: Ints) -> None:
    """Overwrite each distance with 1 if the obligor's `own` factor is below it, and otherwise with 0."""
    for path in range(len(distance)):
        for line in range(uint64(len(obligor))):
            distance[path, line] = 1.0 if own[path, uint64(obligor[line])] < distance[path, line] else 0.0


@kernel
def pass_losses_up(
    defaults: Floats, starts: Ints, loss: Floats, holding_starts: Ints, held: Ints, holdings: Floats, tie: float
) -> tuple[Floats, Floats]:
    """Each layer's loss, and each holding's as a fraction of the layer that holds it, by path.

    `holdings` has three rows: attachment, detachment and share of the holder.
    """
    node_loss = np.empty((len(defaults), len(starts) - 1))
    holding_loss = np.zeros((len(defaults), len(held)))
    for path in range(len(defaults)):
        for node in range(len(starts) - 1):
            total = 0.0
            for line in range(uint64(starts[node]), uint64(starts[node + 1])):
                total += defaults[path, line] * loss[line]
            for index in range(holding_starts[node], holding_starts[node + 1]):
                below, attach, detach = node_loss[path, held[index]], holdings[0, index], holdings[1, index]
                if below > attach * (1 + tie):
                    holding_loss[path, index] = holdings[2, index] * min((below - attach) / (detach - attach), 1.0)
                    total += holding_loss[path, index]
            node_loss[path, node] = min(total, 1.0)
    return node_loss, holding_loss


@kernel
def attribute_losses(
    defaults: Floats,
    starts: Ints,
    loss: Floats,
    holding_starts: Ints,
    held: Ints,
    node_loss: Floats,
    holding_loss: Floats,
    weights: Floats,
) -> Floats:
    """Each line's part in the last layer's loss, summed over paths with each row of `weights`.

    On a path, a tranche's loss is shared among the losses in its pool in proportion to their size.
    """
    attributed = np.zeros((len(weights), len(loss)))
    passed_on = np.empty(len(starts) - 1)
    for path in range(len(defaults)):
        passed_on[:] = 0.0
        passed_on[-1] = 1.0
        for node in range(len(starts) - 2, -1, -1):
            for index in range(holding_starts[node], holding_starts[node + 1]):
                if holding_loss[path, index] > 0:
                    share = holding_loss[path, index] / node_loss[path, held[index]]
                    passed_on[held[index]] += passed_on[node] * share
            for row in range(len(weights)):
                scale = weights[row, path] * passed_on[node]
                if scale != 0:
                    for line in range(uint64(starts[node]), uint64(starts[node + 1])):
                        attributed[row, line] += scale * defaults[path, line] * loss[line]
    return attributed
