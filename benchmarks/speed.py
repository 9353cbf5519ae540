"""The time and memory of `decode` and `design`, and the paper's decoder. About five minutes."""

import tempfile
import time
from pathlib import Path

import monte_carlo
import numpy as np
from common import measure, paper_design, table, write_manifest

import compgeno
from compgeno.decoding.decoder import decode_loci
from compgeno.decoding.settings import DecoderSettings
from compgeno.pooling.pool_counts import LocusCounts
from compgeno.simulation.channel import Bench, NoiseSettings, draw_exactly

# Specimens, windows, loci, carrier rate and reads. Some loads are at the design's limit.
DECODINGS = [
    (10_000, None, 100, 0.002, 20_000),
    (10_000, None, 200, 0.002, 20_000),
    (10_000, None, 400, 0.002, 20_000),
    (10_000, None, 100, 0.002, 5000),
    (10_000, None, 100, 0.005, 5000),
    (9984, (280, 296, 304, 312, 328), 100, 0.018, 10_000),
    (40_000, None, 100, 0.0005, 100_000),
    (40_000, None, 100, 0.002, 20_000),
]


def decoding(folder):
    for number, (specimens, windows, loci, rate, reads) in enumerate(DECODINGS):
        run, counts, out = (Path(folder, f"{name}{number}") for name in ("run", "counts", "out"))
        design = compgeno.DesignSettings(windows=windows)
        pools = compgeno.plan(write_manifest(folder, specimens), run, design=design).sizing.pools
        truth = compgeno.simulate(
            run, counts, loci=loci, carrier_rate=rate, reads_per_pool=reads
        ).truth
        seconds, megabytes = measure("decode", run, counts / "counts.csv", "--out", out)
        calls = (out / "calls.csv").read_text()
        called = (calls.count(",carrier,") + calls.count(",homozygous,")) / len(truth)
        setting = f"{specimens:,}", f"{pools:,}", loci, f"{rate:.2%}", f"{reads:,}", f"{called:.0%}"
        yield *setting, f"{seconds:.1f}", f"{megabytes:.0f}"


def against_the_paper(screens=20, carriers=30):
    """On one core each, and on the same counts."""
    design, rng = paper_design(), np.random.default_rng(0)
    truths = [draw_exactly(rng, 1000, carriers) for _ in range(screens)]
    counts = [Bench(design, NoiseSettings.ideal(), rng).sequence(t, 1000) for t in truths]
    loci = [LocusCounts(name=str(n), alleles=("ref", "alt"), reads=c) for n, c in enumerate(counts)]

    def ours(some):
        decoding = decode_loci(design, some, DecoderSettings(), independent=True, jobs=1)
        return list(decoding.decoded.probability.T)

    decoders = {
        "The paper's": lambda: [
            monte_carlo.decode(design, c, rate=carriers / 1000)[0] for c in counts
        ],
        "compgeno, one locus at a time": lambda: [ours([locus])[0] for locus in loci],
        "compgeno, all loci at once": lambda: ours(loci),
    }
    baseline = None
    for label, decode in decoders.items():
        start = time.perf_counter()
        found = decode()
        seconds = (time.perf_counter() - start) / screens
        baseline = baseline or seconds
        right = sum(((p > 0.5) == t[0]).all() for p, t in zip(found, truths, strict=True))
        yield label, f"{1000 * seconds:,.0f}", f"{baseline / seconds:.0f}x", f"{right} of {screens}"


def advice():
    for specimens, rate in ((1000, 0.018), (5000, 0.018), (40_000, 0.005), (40_000, 0.018)):
        seconds, _ = measure("design", "--specimens", specimens, "--carrier-rate", rate)
        sizing = compgeno.design(specimens, compgeno.DesignSettings(carrier_rate=rate))
        design = sizing.weight, f"{sizing.pools:,}", f"{sizing.reads_per_pool:,}"
        yield f"{specimens:,}", f"{rate:.1%}", *design, f"{sizing.called:.1%}", f"{seconds:.0f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        header = [
            "Specimens",
            "Pools",
            "Loci",
            "Carrier rate",
            "Reads",
            "Called",
            "`decode`, s",
            "MB",
        ]
        table(header, decoding(scratch))
    table(["Decoder", "ms per locus", "Faster", "Screens with no error"], against_the_paper())
    table(
        ["Specimens", "Carrier rate", "Weight", "Pools", "Reads", "Called", "`design`, s"], advice()
    )
