"""design, plan, verify and normalize."""

import json
from pathlib import Path
from typing import Any

import click

import compgeno
from compgeno.cli import advice, options
from compgeno.cli.options import PATH, given, settings_from
from compgeno.cli.terminal import say, say_fields, show_progress
from compgeno.errors import CompgenoError


@click.command()
@click.option("--specimens", type=int, required=True, help="How many to screen.")
@options.design_options
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def design(specimens: int, as_json: bool, **chosen: Any) -> None:
    """Size a screen, and check that it will decode.

    Given a carrier rate, or a panel with rates, it advises the cheapest design that calls 99% of
    carriers outright in simulation.
    """
    settings = settings_from(compgeno.DesignSettings, chosen)
    sizing = compgeno.design(specimens, settings, **chosen, progress=show_progress)
    if as_json:
        say(json.dumps(advice.as_json(sizing), indent=2))
    else:
        advice.say_design(sizing)
        advice.say_advice(sizing)


@click.command()
@click.argument("manifest", nargs=-1, required=True, type=PATH)
@click.option("--out", required=True, type=PATH, help="The run folder to write.")
@options.design_options
@click.option("--accept-risk", is_flag=True, help="Plan a design that cannot decode the rate.")
@click.option("--plate-format", type=click.Choice([96, 384]), help="[default: inferred]")
@click.option(
    "--well-order", type=click.Choice(["columns", "rows"]), help="How numbered wells count."
)
@click.option(
    "--aliquot", "aliquot_ul", type=float, help="uL of a specimen per pool.  [default: 2]"
)
@click.option(
    "--buffer", "buffer_ul", type=float, help="uL put in first.  [default: dead volume + 2]"
)
@click.option("--pool-volume", "pool_ul", type=float, help="uL to merge per pool.  [default: 20]")
@click.option("--source-volume", "source_ul", type=float, help="uL in the emptiest specimen well.")
@click.option("--source-labware", metavar="NAME|FILE", help="Catalogue name, or Opentrons JSON.")
@click.option("--subpool-labware", metavar="NAME|FILE", help="The same, of 384 wells.")
@click.option("--pool-labware", metavar="NAME|FILE", help="The same, of 384 wells.")
@click.option("--single-channel", is_flag=True, help="There is no 8-channel pipette.")
@click.option("--fresh-tips", is_flag=True, help="Use a new tip for every transfer of DNA.")
@click.option("--avoid-gaps", is_flag=True, help="Keep tips out of wells that are not listed.")
@click.option("--deck-slots", type=int, help="Free deck positions.  [default: all]")
@click.option(
    "--sequencer",
    metavar="NAME",
    help="miseq, miseq-i100, nextseq-2000, novaseq-6000 or novaseq-x.  [default: miseq]",
)
@click.option("--flow-cell", metavar="NAME", help="[default: the cheapest that fits]")
@click.option(
    "--lanes",
    type=click.Choice(["cheapest", "per-group", "together"]),
    help="How query groups are put in lanes.  [default: cheapest]",
)
@click.option(
    "--demultiplexer",
    type=click.Choice(["bcl-convert", "bcl2fastq"]),
    help="For v2 or v1 sample sheets.  [default: bcl-convert]",
)
@click.option("--read-length", type=int, help="Cycles in each read.  [default: 151]")
@click.option("--instruments", type=PATH, help="TOML file that overrides sequencers' figures.")
@click.option("--barcodes", type=PATH, help="Your index kit.  [default: the built-in 384]")
@options.column
@options.force
def plan(
    manifest: tuple[str, ...], out: str, robot: str, sequencer: str | None, **chosen: Any
) -> None:
    """Write robot files, sample sheets and bench sheets.

    MANIFEST is one or more tables of specimen_id, plate and well, plate grids or rack scans.
    """
    planned = compgeno.plan(
        manifest,
        out,
        design=settings_from(compgeno.DesignSettings, chosen),
        robot=settings_from(compgeno.RobotSettings, chosen, model=robot),
        sequencer=settings_from(compgeno.SequencerSettings, chosen, model=sequencer),
        **chosen,
        progress=show_progress,
    )
    say_fields(planned.summary)
    advice.say_outlook(planned.sizing)
    say(f"\nWrote {out}. Print {Path(out, 'bench.html')}, and run: compgeno verify {out}")


@click.command()
@click.argument("run", type=PATH)
def verify(run: str) -> None:
    """Prove that a run's robot files build its design.

    Opentrons protocols are Python, and are run in the simulator: verify only folders you trust.
    """
    verification = compgeno.verify(run, progress=show_progress)
    for line in verification.checked:
        say(f"OK: {line}")
    for line in verification.unchecked:
        say(f"Not checked: {line}")
    if not verification.ok:
        raise CompgenoError(
            "\n  ".join([f"{run} failed. Do not run these files.", *verification.problems])
        )


@click.command()
@click.argument("run", type=PATH)
@click.argument("concentrations", type=PATH)
@click.option("--out", required=True, type=PATH, help="The folder to write.")
@click.option("--fragment-length", type=float, help="In bp, to turn ng/uL into nM.")
@click.option("--min-volume", "min_ul", type=float, help="The least uL to take.  [default: 1]")
@click.option("--max-volume", "max_ul", type=float, help="The most uL to take.  [default: 15]")
@click.option("--min-nm", type=float, help="Weaker libraries are left out.  [default: 0.5]")
@options.column
@options.force
def normalize(run: str, concentrations: str, out: str, **chosen: Any) -> None:
    """Write the worklist that combines measured libraries by lane.

    CONCENTRATIONS is a table of pool_id (or plate and well) with nM, or with ng/uL and length_bp.
    """
    libraries = compgeno.normalize(run, concentrations, out, **given(chosen))
    say_fields({str(status): n for status, n in libraries["status"].value_counts().items()})
    say(f"\nWrote {out}: worklist.csv, libraries.csv and lanes.csv.")
