"""The paper's compositional channel, with the noise of a real bench around it."""

from dataclasses import dataclass

import numpy as np

from compgeno.arrays import Floats, Ints
from compgeno.errors import require_range
from compgeno.pooling.membership import Membership


@dataclass(frozen=True, kw_only=True)
class NoiseSettings:
    """How imperfect a simulated screen is. The defaults are *bench noise*.

    Attributes:
        error: The chance that a read of one allele is taken for another.
        dna_cv: The spread of DNA amounts between specimens. All spreads are log-normal.
        aliquot_cv: The spread between one specimen's aliquots.
        depth_cv: The spread of reads between pools, at each locus.
        fraction_cv: The spread that amplification adds to a risk allele's share.
        dropout: The chance that a pool gives no reads at a locus.
    """

    error: float = 0.005
    dna_cv: float = 0.25
    aliquot_cv: float = 0.15
    depth_cv: float = 0.6
    fraction_cv: float = 0.1
    dropout: float = 0.02

    def __post_init__(self) -> None:
        require_range("--error", self.error, 0, 0.5)
        require_range("dropout", self.dropout, 0, 1)
        for name in ("dna_cv", "aliquot_cv", "depth_cv", "fraction_cv"):
            require_range(name, getattr(self, name), 0, 10)

    @classmethod
    def ideal(cls, error: float = 0) -> "NoiseSettings":
        """The paper's channel: only the sampling of reads, and confounding errors."""
        return cls(error=error, dna_cv=0, aliquot_cv=0, depth_cv=0, fraction_cv=0, dropout=0)


def symmetric_confusion(alleles: int, error: float) -> Floats:
    """P(read as column | truly row), with errors shared equally among the other alleles."""
    return np.where(np.eye(alleles, dtype=bool), 1 - error, error / (alleles - 1))


class Bench:
    """One making of the pools. Its uneven DNA amounts are the same at every locus."""

    def __init__(
        self, membership: Membership, noise: NoiseSettings, rng: np.random.Generator
    ) -> None:
        self.membership, self.noise, self.rng = membership, noise, rng
        stocks = scatter(self.rng, noise.dna_cv, len(membership.specimen_ids))
        aliquots = scatter(self.rng, noise.aliquot_cv, len(membership.specimens))
        self.amounts = stocks[membership.specimens] * aliquots

    def sequence(self, copies: Ints, reads: float, confusion: Floats | None = None) -> Ints:
        """Reads as (pools, alleles), the reference first. `copies` is (risk alleles, specimens)."""
        membership, noise = self.membership, self.noise
        genotypes = np.vstack([2 - copies.sum(axis=0), copies])
        molecules = np.column_stack(
            [membership.pool_sums(row[membership.specimens] * self.amounts) for row in genotypes]
        )
        if confusion is None:
            confusion = symmetric_confusion(len(genotypes), noise.error)
        shares = molecules @ confusion
        shares[:, 1:] *= scatter(self.rng, noise.fraction_cv, shares[:, 1:].shape)
        depth = np.rint(reads * scatter(self.rng, noise.depth_cv, len(shares))).astype(np.int64)
        depth[self.rng.random(len(depth)) < noise.dropout] = 0
        return self.rng.multinomial(depth, shares / shares.sum(axis=1, keepdims=True))


def scatter(rng: np.random.Generator, cv: float, shape: int | tuple[int, ...]) -> Floats:
    """Log-normal factors with a mean of 1."""
    sigma = np.sqrt(np.log1p(cv**2))
    return rng.lognormal(-(sigma**2) / 2, sigma, shape)


def draw_by_rate(rng: np.random.Generator, specimens: int, carrier_rates: Floats) -> Ints:
    """Copies of (risk alleles, specimens). Each chromosome is drawn by itself."""
    frequencies = 1 - np.sqrt(1 - carrier_rates)
    frequencies = frequencies / max(frequencies.sum(), 1)
    drawn = np.searchsorted(np.cumsum(frequencies), rng.random((2, specimens)), side="right")
    return np.asarray((drawn == np.arange(len(frequencies))[:, None, None]).sum(axis=1))


def draw_exactly(rng: np.random.Generator, specimens: int, carriers: int, alleles: int = 1) -> Ints:
    """Copies of (risk alleles, specimens): so many heterozygotes for each allele."""
    require_range("--carriers", carriers, 0, specimens // alleles)
    copies = np.zeros((alleles, specimens), dtype=np.int64)
    chosen = rng.choice(specimens, size=(alleles, carriers), replace=False)
    np.put_along_axis(copies, chosen, 1, axis=1)
    return copies
