"""`count` against cutadapt and dnaio, on the same gzipped reads. About five minutes."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import best_of_three, table

from compgeno.panel import read_panel
from compgeno.simulation.reads import Amplicons

READS = 8_000_000
READ_WITH_DNAIO = "import sys, dnaio\nfor record in dnaio.open(sys.argv[1]): pass"


def write_inputs(folder, loci, reads, rng):
    flanks = ["".join(rng.choice(list("ACGT"), 20)) for _ in range(2 * loci)]
    panel = pd.DataFrame(
        {"locus": f"L{n}", "allele": allele, "sequence": flanks[2 * n] + base + flanks[2 * n + 1]}
        for n in range(loci)
        for allele, base in (("ref", "C"), ("alt", "T"))
    )
    panel.to_csv(folder / "panel.csv", index=False)
    (folder / "members.csv").write_text("specimen_id,pool_id\na,pool\n")
    counts = rng.multinomial(reads, np.tile([0.99, 0.01], loci) / loci)
    Amplicons(read_panel(panel), rng).write([folder / "pool.fastq.gz"], counts, lane=1, indexes="1")
    return flanks[0]


def rows(folder):
    rng, fastq = np.random.default_rng(0), folder / "pool.fastq.gz"
    count = "count", folder / "members.csv", fastq, "--panel", folder / "panel.csv", "--force"
    for loci, reads in ((10, READS), (1000, READS), (100, READS // 4), (100, READS)):
        primer = write_inputs(folder, loci, reads, rng)
        yield (
            f"`compgeno count`, {loci:,} loci",
            reads,
            best_of_three(*count, "--out", folder / "counts.csv"),
        )
    trim = "-j", os.cpu_count(), "-g", primer, "-o", os.devnull, fastq
    yield "cutadapt, one primer, output discarded", READS, best_of_three(*trim, module="cutadapt")
    yield "dnaio, reading only", READS, best_of_three("-c", READ_WITH_DNAIO, fastq, module=None)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        table(
            ["Command", "Reads", "s", "MB"],
            ((name, f"{n:,}", f"{s:.1f}", f"{mb:.0f}") for name, n, (s, mb) in rows(Path(scratch))),
        )
