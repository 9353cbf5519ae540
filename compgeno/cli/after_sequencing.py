"""count and decode."""

from pathlib import Path
from typing import Any

import click

import compgeno
from compgeno.cli import options
from compgeno.cli.options import PATH, given, rate
from compgeno.cli.terminal import say, say_fields, show_progress

_controls = click.option(
    "--controls", type=PATH, help="Table of control libraries of pure DNA: pool_id, locus, allele."
)


@click.command()
@click.argument("run", type=PATH)
@click.argument("fastq", nargs=-1, required=True, type=PATH)
@click.option("--out", required=True, type=PATH, help="The CSV file to write.")
@options.panel
@_controls
@click.option("--min-quality", type=int, help="Least Phred score at the variant.  [default: 20]")
@click.option("--flow-cell", type=int, help="Which one undemultiplexed reads are from.")
@options.column
@options.jobs
@options.force
def count(run: str, fastq: tuple[str, ...], out: str, **chosen: Any) -> None:
    """Count alleles in reads, without an aligner.

    FASTQ is files or folders: named after their pools, or whole lanes with indexes in the headers.
    """
    from compgeno.workflow.counting import NO_POOL

    tally = compgeno.count(run, fastq, out, **given(chosen), progress=show_progress).tally
    assigned = tally[tally["pool_id"] != NO_POOL].drop(columns="pool_id")
    total = tally.drop(columns="pool_id").to_numpy().sum()
    fates = {str(name).replace("_", " ").capitalize(): n for name, n in assigned.sum().items()}
    fates["No pool's barcode"] = total - sum(fates.values())
    shares = {name: f"{reads:,} ({reads / total:.1%})" for name, reads in fates.items()}
    say_fields({"Pools": f"{len(assigned):,}", "Reads or pairs": f"{total:,}", **shares})
    say(f"\nWrote {out}. Next: compgeno decode {run} {out} --out results")


@click.command()
@click.argument("run", type=PATH)
@click.argument("counts", nargs=-1, required=True, type=PATH)
@click.option("--out", required=True, type=PATH, help="The folder to write.")
@click.option("--known", type=PATH, help="Table of specimen_id, locus, allele, genotype or prior.")
@click.option("--confusion", type=PATH, help="Table of locus, allele, read_as, probability.")
@_controls
@click.option(
    "--call-from", type=rate, help="Call a carrier from this probability.  [default: 0.99]"
)
@click.option("--clear-below", type=rate, help="Clear below this probability.  [default: 0.001]")
@click.option(
    "--method",
    type=click.Choice(["bp", "pattern"]),
    help="Belief propagation, or the pattern-consistency baseline.  [default: bp]",
)
@click.option("--damping", type=float, help="Of belief propagation.  [default: 0.3]")
@options.column
@options.jobs
@options.force
def decode(run: str, counts: tuple[str, ...], out: str, **chosen: Any) -> None:
    """Call carriers from counts.

    RUN is a run folder, or a table of specimen_id and pool_id for any design. COUNTS is one or
    more tables or VCFs, which are summed.
    """
    from compgeno.sheets.report import verdict

    results = compgeno.decode(run, counts, out, **given(chosen), progress=show_progress)
    say("\n".join(verdict(results)))
    say(f"\nWrote {out}. Open {Path(out, 'report.html')}.")
