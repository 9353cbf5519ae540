"""Exact belief propagation messages from pools to their members.

A pool's likelihood depends only on how many risk copies it holds. So the sum over its members'
genotypes, which the paper samples, is a convolution: a forward pass gives the copies among the
members before each one, a backward pass gives the likelihood of what those after it add, and the
message is their dot product. The cost is linear in the pool's size.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from compgeno.arrays import Bools, Floats, Ints

# Keeps products of rare events above the subnormal range, where some processors crawl.
_NEGLIGIBLE = 1e-20


def pool_messages(beliefs: Floats, likelihood: Floats) -> tuple[Floats, Floats]:
    """Messages for many pools at once.

    Args:
        beliefs: (states, members, pools). What each member tells the pool of its own copies.
        likelihood: (totals, pools). Of the reads, given each total; 0 beyond the last.

    Returns:
        The likelihood of the reads given each member's copies, shaped like `beliefs`, and the
        distribution of each pool's total before its own reads are seen, shaped like `likelihood`.
    """
    states, members, pools = beliefs.shape
    totals, pad = len(likelihood), states - 1
    forward = np.zeros((members + 1, pad + totals, pools), dtype=beliefs.dtype)
    backward = np.zeros(forward.shape, dtype=beliefs.dtype)
    forward[0, pad:] = _NEGLIGIBLE
    forward[0, pad] = 1
    backward[members, :totals] = likelihood

    # Views of (member, state, total, pool) in which each state shifts the totals by its copies.
    before = sliding_window_view(forward, totals, axis=1).swapaxes(2, 3)[:, ::-1]
    after = sliding_window_view(backward, totals, axis=1).swapaxes(2, 3)
    for member in range(members):
        np.einsum("skp,sp->kp", before[member], beliefs[:, member], out=forward[member + 1, pad:])
    for member in range(members - 1, 0, -1):
        np.einsum(
            "skp,sp->kp", after[member + 1], beliefs[:, member], out=backward[member, :totals]
        )
    return np.einsum("mskp,mkp->smp", after[1:], forward[:-1, pad:]), forward[members, pad:]


class Layer:
    """Pools that share no member, and so can be updated at once."""

    def __init__(self, pools: Sequence[int], members: Sequence[Ints], specimens: int) -> None:
        self.pools = np.array(pools)
        # Short pools are padded with one extra specimen, who never carries anything.
        self.members = np.full((max(len(members[p]) for p in pools), len(pools)), specimens)
        for column, pool in enumerate(pools):
            self.members[: len(members[pool]), column] = members[pool]
        self._entry = np.zeros(specimens + 1, dtype=np.intp)
        self._entry[self.members.ravel()] = np.arange(self.members.size)
        self._outside = np.setdiff1d(
            np.arange(specimens + 1), self.members[self.members < specimens]
        )

    def merge(self, inside: Floats, everyone: Floats) -> Floats:
        """`everyone` with its members' values replaced. Gathering is faster than scattering."""
        merged = inside.reshape(len(inside), self.members.size, -1).take(self._entry, axis=1)
        merged[:, self._outside] = everyone[:, self._outside]
        return merged


def split_into_layers(members: Sequence[Ints], specimens: int) -> list[Layer]:
    """Greedy colouring. On a Light Chinese design it finds the query groups."""
    taken: list[Bools] = []
    layers: list[list[int]] = []
    for pool, indexes in enumerate(members):
        free = (layer for layer, mask in enumerate(taken) if not mask[indexes].any())
        layer = next(free, len(layers))
        if layer == len(layers):
            taken.append(np.zeros(specimens, dtype=bool))
            layers.append([])
        taken[layer][indexes] = True
        layers[layer].append(pool)
    return [Layer(pools, members, specimens) for pools in layers]
