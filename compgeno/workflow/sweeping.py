"""Simulates and decodes over a grid of carriers, depth, error and weight, and plots the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import pandas as pd

from compgeno.errors import CompgenoError, require_choice, require_range
from compgeno.pooling.light_chinese import Design, membership_of
from compgeno.pooling.membership import Membership
from compgeno.pooling.windows import fewest_pools
from compgeno.progress import Progress, silent
from compgeno.sheets.plot import line_chart
from compgeno.simulation.channel import NoiseSettings
from compgeno.tables.cells import PathLike, Source
from compgeno.tables.output import check_folder, new_folder
from compgeno.tables.writer import write_csv, write_text
from compgeno.workflow.run_folder import Pooling, open_pooling
from compgeno.workflow.simulating import DEFAULT_CARRIERS, planned_reads
from compgeno.workflow.trials import run_trials

AXES = ("carriers", "reads", "error", "weight")


def sweep(
    run: Source,
    grid: Mapping[str, Sequence[float]],
    out: PathLike | None = None,
    *,
    screens: int = 50,
    noise: NoiseSettings | None = None,
    seed: int = 0,
    force: bool = False,
    progress: Progress = silent,
) -> pd.DataFrame:
    """A row for each combination of the grid's values, from so many screens decoded blind.

    Args:
        run: A run folder, or a members table of any design.
        grid: Values for any of `carriers`, `reads`, `error` and `weight`. The first key is the
            plot's x axis. A lower weight keeps the run's first windows; a higher one needs others.
        out: A folder for sweep.csv and sweep.svg, if they are to be written.
    """
    for axis in grid:
        require_choice("setting to sweep", axis, AXES)
    if not grid or not all(len(values) for values in grid.values()):
        raise CompgenoError("There is nothing to sweep. Give values, as in carriers=10,20,30.")
    require_range("--screens", screens, 1, 10_000)
    require_range("--seed", seed, 0, 2**63)
    if out is not None:
        check_folder(Path(out), force=force)
    pooling, noise = open_pooling(run), noise or NoiseSettings()
    usual = {"carriers": DEFAULT_CARRIERS, "reads": planned_reads(pooling), "error": noise.error}
    points = [usual | dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    rows = []
    for done, point in enumerate(points):
        progress("Simulating screens", done, len(points))
        require_range("reads", point["reads"], 1, 10**8)
        trials = run_trials(
            _membership(pooling, point.get("weight")),
            screens=screens,
            reads=int(point["reads"]),
            noise=replace(noise, error=point["error"]),
            seed=seed + done,
            carriers=int(point["carriers"]),
        )
        shares = {
            name: getattr(trials, name)
            for name in ("called", "error_free", "cleared", "false_calls")
        }
        ends = {
            name + end: round(value, 4)
            for name, share in shares.items()
            for end, value in zip(("", "_low", "_high"), share, strict=True)
        }
        rows.append(point | ends | {"retests": round(trials.retests, 1), "screens": screens})
    progress("Simulating screens", len(points), len(points))
    table = pd.DataFrame(rows)
    if out is not None:
        with new_folder(Path(out), force=force, kind="sweep.csv") as draft:
            write_csv(draft / "sweep.csv", table)
            write_text(draft / "sweep.svg", _plot(table, grid))
    return table


def _membership(pooling: Pooling, weight: float | None) -> Membership:
    if weight is None:
        return pooling.membership
    if pooling.screen is None:
        raise CompgenoError("A members table has no windows to vary. Sweep weight on a run folder.")
    windows, specimens = pooling.screen.windows, len(pooling.specimens)
    chosen = windows[: max(int(weight), 0)]
    if weight > len(windows):
        chosen = fewest_pools(specimens, int(weight), least=min(windows))
    return membership_of(Design(specimens=specimens, windows=chosen))


def _plot(table: pd.DataFrame, grid: Mapping[str, Sequence[float]]) -> str:
    x_axis, *others = grid
    varied = [axis for axis in others if len(grid[axis]) > 1]
    lines: dict[str, list[tuple[float, float, float]]] = {}
    for row in table.to_dict("records"):
        label = ", ".join(f"{axis} {row[axis]:g}" for axis in varied) or "called outright"
        lines.setdefault(label, []).append((row["called"], row["called_low"], row["called_high"]))
    xs = [f"{value:g}" for value in grid[x_axis]]
    return line_chart("Carriers called outright, with 95% intervals", x_axis, xs, lines)
