"""simulate and demo."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import compgeno
from compgeno.cli import options
from compgeno.cli.options import PATH, given, rate
from compgeno.cli.terminal import say, say_fields, say_table, show_progress


def _grid(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> dict[str, list[float]]:
    return {
        name: [rate(value) for value in values.split(",")]
        for name, values in options.pairs(ctx, param, texts).items()
    }


@click.command()
@click.argument("run", type=PATH)
@click.option("--out", required=True, type=PATH, help="The folder to write.")
@options.panel
@click.option("--loci", type=int, help="So many made-up loci, in place of a panel.")
@click.option("--carriers", type=int, help="Exactly so many for each allele.")
@click.option("--carrier-rate", type=rate, help="[default: the panel's, or about four carriers]")
@options.reads
@click.option(
    "--noise",
    type=click.Choice(["bench", "ideal"]),
    default="bench",
    show_default=True,
    help="A real bench, or the paper's channel alone.",
)
@click.option("--error", type=rate, help="Confounding errors.  [default: 0.5%, or 0 if ideal]")
@click.option("--confusion", type=PATH, help="Table of locus, allele, read_as, probability.")
@click.option("--fastq", is_flag=True, help="Write the reads too.")
@click.option(
    "--sweep",
    "grid",
    multiple=True,
    metavar="NAME=V1,V2,..",
    callback=_grid,
    help="Decode and plot many screens at each carriers, reads, error or weight. Repeatable.",
)
@click.option(
    "--screens", type=int, default=50, show_default=True, help="At each point of a sweep."
)
@click.option("--seed", type=int, default=0, show_default=True)
@options.force
def simulate(
    run: str,
    out: str,
    noise: str,
    error: float | None,
    grid: dict[str, list[float]],
    screens: int,
    **chosen: Any,
) -> None:
    """Make synthetic counts or reads, and their truth."""
    settings = compgeno.NoiseSettings() if noise == "bench" else compgeno.NoiseSettings.ideal()
    settings = settings if error is None else replace(settings, error=error)
    if not grid:
        made = compgeno.simulate(run, out, noise=settings, **given(chosen), progress=show_progress)
        say_fields({"Loci": made.counts["locus"].nunique(), "Carriers": f"{len(made.truth):,}"})
        say(f"\nWrote {out}. Next: compgeno decode {run} {Path(out, 'counts.csv')} --out results")
        return

    for axis, option in (("carriers", "carriers"), ("reads", "reads_per_pool")):
        if (fixed := chosen.pop(option)) is not None:
            grid.setdefault(axis, [fixed])
    if unused := [
        name for name in ("panel", "loci", "carrier_rate", "confusion", "fastq") if chosen.pop(name)
    ]:
        raise click.UsageError(f"--{unused[0].replace('_', '-')} does not go with --sweep.")
    table = compgeno.sweep(
        run, grid, out, screens=screens, noise=settings, **chosen, progress=show_progress
    )
    shares = ("called", "error_free", "cleared", "false_calls")
    rows = [
        [
            *(f"{row[axis]:g}" for axis in grid),
            *(f"{row[s]:.1%}" for s in shares),
            f"{row['retests']:g}",
        ]
        for row in table.to_dict("records")
    ]
    say_table([[*grid, *shares, "retests"], *rows])
    say(f"\nWrote {out}. Open {Path(out, 'sweep.svg')}.")


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@options.force
def demo(folder: str, force: bool) -> None:
    """Run the whole loop on an example, with no hardware."""
    from compgeno.workflow.demo import run_demo

    run_demo(Path(folder), force=force, say=say, progress=show_progress)
    say("\nOpen next:")
    say_fields(
        {
            f"  {Path(folder, 'results', 'report.html')}": "the calls, and their evidence",
            f"  {Path(folder, 'run', 'bench.html')}": "the sheets that a technician prints",
            f"  {Path(folder, 'run', 'robot')}": "the OT-2 protocols",
        }
    )
