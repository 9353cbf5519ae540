"""The Light Chinese design: in each query group, position x goes to pool x mod the window."""

import math
from dataclasses import dataclass

import numpy as np

from compgeno.arrays import Ints
from compgeno.pooling.membership import Membership
from compgeno.pooling.windows import Windows, check_windows


@dataclass(frozen=True, kw_only=True)
class Design:
    """Windows that are checked to keep any two of `specimens` positions to one shared pool."""

    specimens: int
    windows: Windows

    def __post_init__(self) -> None:
        check_windows(self.specimens, self.windows)

    @property
    def weight(self) -> int:
        return len(self.windows)

    @property
    def pools(self) -> int:
        return sum(min(window, self.specimens) for window in self.windows)

    @property
    def barcodes(self) -> int:
        """The barcodes needed when each query group has a lane of its own."""
        return min(max(self.windows), self.specimens)

    @property
    def largest_pool(self) -> int:
        return -(-self.specimens // min(self.windows))

    @property
    def mean_pool(self) -> float:
        return self.specimens * self.weight / self.pools

    @property
    def disjunctness(self) -> int:
        """How many carriers are sure to be told apart, given enough reads and no errors."""
        return self.weight - 1

    @property
    def lower_bound(self) -> int:
        """The paper's bound on the pools of any light-weight design: sqrt(w (w - 1) n)."""
        return math.isqrt(self.weight * (self.weight - 1) * self.specimens - 1) + 1


def assign_pools(positions: Ints, windows: Windows) -> tuple[list[tuple[int, int]], Ints]:
    """The (group, residue) of every pool that has a member, and each position's pool indexes."""
    pools: list[tuple[int, int]] = []
    columns = []
    for group, window in enumerate(windows):
        residues, ranks = np.unique(positions % window, return_inverse=True)
        columns.append(ranks + len(pools))
        pools += [(group, int(residue)) for residue in residues]
    return pools, np.column_stack(columns)


def membership_of(design: Design) -> Membership:
    """The design on full plates, with made-up names."""
    pools, indexes = assign_pools(np.arange(design.specimens), design.windows)
    return Membership.from_columns(
        specimen_ids=tuple(f"specimen{x + 1}" for x in range(design.specimens)),
        pool_ids=tuple(f"G{group + 1}-{residue + 1:03}" for group, residue in pools),
        pools_of=indexes,
    )
