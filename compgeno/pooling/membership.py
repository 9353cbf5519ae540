"""Who is in which pool, for a design of any kind."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from compgeno.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Membership:
    """A sparse 0/1 matrix: specimen `specimens[e]` is in pool `pools[e]`."""

    specimen_ids: tuple[str, ...]
    pool_ids: tuple[str, ...]
    specimens: Ints
    pools: Ints

    @classmethod
    def from_columns(
        cls, *, specimen_ids: tuple[str, ...], pool_ids: tuple[str, ...], pools_of: Ints
    ) -> Self:
        """From a (specimens, weight) array of pool indexes."""
        return cls(
            specimen_ids=specimen_ids,
            pool_ids=pool_ids,
            specimens=np.repeat(np.arange(len(pools_of)), pools_of.shape[1]),
            pools=pools_of.ravel(),
        )

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.pools, minlength=len(self.pool_ids))

    @cached_property
    def members(self) -> list[Ints]:
        """Each pool's specimens."""
        return _grouped(self.specimens, by=self.pools, groups=len(self.pool_ids))

    @cached_property
    def pools_of(self) -> list[Ints]:
        """Each specimen's pools."""
        return _grouped(self.pools, by=self.specimens, groups=len(self.specimen_ids))

    @cached_property
    def incidence(self) -> sparse.csc_array:
        """(pools, specimens)."""
        ones = np.ones(len(self.pools), dtype=np.float32)
        shape = len(self.pool_ids), len(self.specimen_ids)
        return sparse.csc_array((ones, (self.pools, self.specimens)), shape=shape)

    def pool_sums(self, per_member: Floats | Ints) -> Floats:
        """Adds up, pool by pool, a value given for each entry of the matrix."""
        sums = np.bincount(self.pools, weights=per_member, minlength=len(self.pool_ids))
        return sums.astype(np.float64)


def _grouped(values: Ints, *, by: Ints, groups: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(by, minlength=groups))
    return np.split(values[np.argsort(by, kind="stable")], ends[:-1])
