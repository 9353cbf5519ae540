"""The paper's design table and its four experiments. About ten minutes."""

import math
from itertools import count

import monte_carlo
import numpy as np
from common import paper_design, table

from compgeno.decoding.settings import DecoderSettings
from compgeno.pooling.light_chinese import Design
from compgeno.pooling.windows import fewest_pools
from compgeno.simulation.channel import Bench, NoiseSettings, draw_exactly
from compgeno.workflow.trials import run_trials

SCREENS = 200
SEEDS = count(2000)
# As printed: specimens, d, then pools, weight, barcodes and largest pool for each method.
PAPERS_TABLE = [
    (5000, 3, (149, 10, 29, 1000), (293, 4, 77, 64)),
    (5000, 4, (237, 12, 37, 714), (370, 5, 77, 64)),
    (5000, 5, (336, 15, 47, 1000), (449, 6, 79, 64)),
    (40_000, 3, (209, 12, 37, 8000), (811, 4, 205, 199)),
    (40_000, 4, (335, 14, 47, 5714), (1020, 5, 209, 199)),
    (40_000, 5, (472, 17, 59, 5714), (1231, 6, 211, 199)),
]


def eppstein_sieve(specimens, disjunctness):
    """Powers of distinct primes with a product of at least n^d and the least sum: a knapsack."""
    best = {0: ()}  # for each sum, the windows with the largest product
    for prime in (p for p in range(2, 100) if all(p % d for d in range(2, p))):
        for total, windows in list(best.items()):
            for power in (prime**e for e in range(1, 8) if prime**e < 128):
                if math.prod(windows) * power > math.prod(best.get(total + power, ())):
                    best[total + power] = (*windows, power)
    return next(w for _, w in sorted(best.items()) if math.prod(w) >= specimens**disjunctness)


def designs():
    def figures(specimens, windows):
        return sum(windows), len(windows), max(windows), -(-specimens // min(windows))

    for specimens, d, their_sieve, their_design in PAPERS_TABLE:
        ours = Design(specimens=specimens, windows=fewest_pools(specimens, d + 1)).windows
        sieve = figures(specimens, eppstein_sieve(specimens, d))
        cells = their_sieve, sieve, their_design, figures(specimens, ours)
        yield f"{specimens:,}", d, *(" / ".join(map(str, cell)) for cell in cells)


def error_free(carriers, reads=1000, error=0, weight=5, seed=None, **settings):
    trials = run_trials(
        paper_design(weight),
        screens=SCREENS,
        carriers=carriers,
        reads=reads,
        noise=NoiseSettings.ideal(error),
        seed=seed or next(SEEDS),
        settings=DecoderSettings(**settings),
    )
    wrong = (trials.probability > 0.5) != trials.carrier
    missed, false = ((wrong & kind).sum() / SCREENS for kind in (trials.carrier, ~trials.carrier))
    return f"{trials.error_free.value:.0%}", f"{missed:.2f} / {false:.2f}"


def damping(screens=10):
    design, rng = paper_design(), np.random.default_rng(next(SEEDS))
    truths = [draw_exactly(rng, 1000, 43) for _ in range(screens)]
    counts = [Bench(design, NoiseSettings.ideal(), rng).sequence(t, 1000) for t in truths]
    for gamma in (0.1, 0.3, 0.5, 0.7, 0.9):
        cells = []
        for ratios in (monte_carlo.sampled_ratios, monte_carlo.exact_ratios):
            runs = [
                monte_carlo.decode(design, c, rate=0.043, damping=gamma, ratios=ratios)
                for c in counts
            ]
            right = [((p > 0.5) == t[0]).all() for (p, _), t in zip(runs, truths, strict=True)]
            cells.append(f"{np.mean(right):.0%} ({np.mean([change for _, change in runs]):.4f})")
        yield gamma, *cells, error_free(43, damping=gamma, restarts=0)[0]


def beside_pattern(**options):
    seed = next(SEEDS)
    return *error_free(seed=seed, **options), *error_free(seed=seed, method="pattern", **options)


if __name__ == "__main__":
    table(
        [
            "n",
            "d",
            "Eppstein, paper",
            "Eppstein, ours",
            "Light Chinese, paper",
            "Light Chinese, ours",
        ],
        designs(),
    )
    table(
        ["Damping", "The paper's decoder", "The same, with exact messages", "compgeno"], damping()
    )
    both = ["compgeno", "Missed / false", "Pattern consistency", "Missed / false"]
    table(
        ["Carriers", *both],
        ((c, *beside_pattern(carriers=c)) for c in (5, 10, 20, 30, 40, 50, 60, 100, 150)),
    )
    table(
        ["Error", "1,000 reads", "Missed / false", "10,000 reads", "Missed / false"],
        (
            (f"{e / 200:.1%}", *error_free(18, 1000, e / 200), *error_free(18, 10_000, e / 200))
            for e in range(10)
        ),
    )
    table(["Weight", *both], ((w, *beside_pattern(carriers=18, weight=w)) for w in (2, 3, 4, 5)))
