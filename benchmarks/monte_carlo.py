"""The paper's decoder, from its last appendix, as a baseline.

It is given the true carrier rate and error rate, and knows only two genotypes. One set of draws
serves all of a pool's members and both their states, at far less cost than the appendix's loops.
"""

import numpy as np
from scipy.special import expit, logit, xlogy

from compgeno.decoding.messages import pool_messages

DRAWS = 2500  # the figure in the paper's source
ITERATIONS = 30


def sampled_ratios(carrying, likelihood, rng):
    drawn = rng.random((DRAWS, len(carrying)), dtype=np.float32) < carrying
    others = drawn.sum(axis=1, dtype=np.int16)[:, None] - drawn
    return likelihood.take(others).mean(axis=0), likelihood[1:].take(others).mean(axis=0)


def exact_ratios(carrying, likelihood, rng):
    messages, _ = pool_messages(np.stack([1 - carrying, carrying])[..., None], likelihood[:, None])
    return messages[..., 0]


def decode(membership, reads, *, rate, error=0.0, damping=0.5, ratios=sampled_ratios, seed=0):
    """Each specimen's probability, and its mean change in the last iteration."""
    rng, likelihoods = np.random.default_rng(seed), []
    for size, (reference, risk) in zip(membership.sizes, reads, strict=True):
        share = np.arange(size + 1) / (2 * size)
        share = share * (1 - error) + (1 - share) * error
        log_p = xlogy(risk, share) + xlogy(reference, 1 - share)
        likelihoods.append(np.exp(log_p - log_p.max()))
    edges = [np.flatnonzero(membership.pools == pool) for pool in range(len(reads))]
    to_pools = np.full(len(membership.pools), logit(rate))
    to_specimens = np.zeros_like(to_pools)
    probability = np.full(len(membership.specimen_ids), rate)
    for _ in range(ITERATIONS):
        carrying = expit(to_pools)
        for its, likelihood in zip(edges, likelihoods, strict=True):
            without, with_ = ratios(carrying[its], likelihood, rng)
            to_specimens[its] = np.log(with_ + 1e-30) - np.log(without + 1e-30)
        belief = logit(rate) + np.bincount(membership.specimens, to_specimens)
        to_pools = damping * to_pools + (1 - damping) * (
            belief[membership.specimens] - to_specimens
        )
        change, probability = np.abs(expit(belief) - probability).mean(), expit(belief)
    return probability, change
