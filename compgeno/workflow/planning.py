"""From a manifest to a run folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from compgeno.errors import CompgenoError, warn
from compgeno.exporters.dialect import check_plate_names
from compgeno.exporters.robots import DIALECTS
from compgeno.labware.manifest import read_manifest
from compgeno.panel import read_panel
from compgeno.pooling.light_chinese import Design
from compgeno.progress import Progress, silent
from compgeno.robots.models import MODELS
from compgeno.robots.settings import RobotSettings
from compgeno.screen import build_screen
from compgeno.sequencing.barcodes import built_in_kit
from compgeno.sequencing.instruments import SequencerSettings, find_instrument
from compgeno.sequencing.kits import read_kit
from compgeno.sheets.bench import Bench
from compgeno.tables.cells import PathLike, Source, as_sources
from compgeno.tables.output import check_folder, new_folder
from compgeno.tables.reader import Renames
from compgeno.workflow.run_writer import write_run
from compgeno.workflow.screen_file import FILE_NAME
from compgeno.workflow.sizing import DesignSettings, Sizing, size_screen, with_panel_rate
from compgeno.workflow.verifying import check_schedule

REFUSE_BELOW = 0.95  # of carriers called outright. Between this and the target, a warning.
_SPARSE = 0.6  # of the positions filled


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """What `plan` wrote.

    Attributes:
        folder: The run folder.
        sizing: The design, and the advice behind it.
        summary: Lines for people, by heading. Their wording may change.
        members, pools: The tables members.csv and pools.csv.
    """

    folder: Path
    sizing: Sizing
    summary: dict[str, str]
    members: pd.DataFrame
    pools: pd.DataFrame


def plan(
    manifest: Source | Sequence[Source],
    out: PathLike,
    *,
    design: DesignSettings | None = None,
    robot: RobotSettings | str = "ot2",
    sequencer: SequencerSettings | str = "miseq",
    panel: Source | None = None,
    barcodes: Source | None = None,
    plate_format: int | None = None,
    well_order: str | None = None,
    columns: Renames | None = None,
    accept_risk: bool = False,
    force: bool = False,
    progress: Progress = silent,
) -> Plan:
    """Writes a run folder, whole or not at all.

    Args:
        manifest: One or more files or DataFrames that say which specimen is in which well.
        out: The run folder.
        design, robot, sequencer: Settings; for the last two, a model's name will do.
        panel: The loci. If it has carrier rates, the design is chosen to decode the highest.
        barcodes: The lab's own index kit, in place of the built-in one.
        plate_format: 96 or 384. By default it is inferred.
        well_order: `columns` or `rows`: how wells that are given as numbers are counted.
        columns: The input files' own headers, by column name.
        accept_risk: Plan even a design that cannot decode the stated carrier rate.
        force: Replace the files that compgeno wrote in an existing folder.
    """
    folder, design = Path(out), design or DesignSettings()
    robot = RobotSettings(model=robot) if isinstance(robot, str) else robot
    sequencer = SequencerSettings(model=sequencer) if isinstance(sequencer, str) else sequencer
    # Everything that can fail quickly does so before the advisor's simulations.
    check_folder(folder, force=force)
    find_instrument(sequencer)
    plates = read_manifest(
        as_sources(manifest), plate_format=plate_format, well_order=well_order, renames=columns
    )
    check_plate_names(DIALECTS[robot.model], plates.plates, MODELS[robot.model].title)
    loci = () if panel is None else read_panel(panel, columns)
    kit = built_in_kit() if barcodes is None else read_kit(barcodes, columns)
    if len(plates.specimens) < _SPARSE * plates.span:
        warn(
            f"The {len(plates.specimens):,} specimens are spread over {plates.span:,} wells, and "
            "the design must cover the empty ones too. Fuller plates would need fewer pools."
        )

    sizing = size_screen(
        plates.span,
        with_panel_rate(design, loci),
        loci=sequencer.loci or len(loci) or 1,
        reads=sequencer.reads_per_pool,
        robot=robot,
        progress=progress,
    )
    _check_advice(sizing, own_windows=design.windows is not None, accept_risk=accept_risk)
    screen, schedule = build_screen(
        plates,
        Design(specimens=plates.span, windows=sizing.windows),
        robot,
        replace(sequencer, reads_per_pool=sizing.reads_per_pool),
        kit,
        loci,
    )
    check_schedule(screen, schedule)
    bench = Bench(screen, schedule)
    with new_folder(folder, force=force, kind=FILE_NAME) as draft:
        write_run(draft, bench)
    return Plan(
        folder=folder,
        sizing=sizing,
        summary=bench.summary() | {"Flow cell": screen.lane_plan.reason},
        members=screen.members_table(),
        pools=screen.pools_table(),
    )


def _check_advice(sizing: Sizing, *, own_windows: bool, accept_risk: bool) -> None:
    if sizing.screens > 1:
        raise CompgenoError(
            f"No single design is within these limits. Split the plates into {sizing.screens} "
            f"screens of at most {sizing.specimens:,} wells and plan each, or raise the limits."
        )
    if sizing.called is not None and not sizing.decodes:
        finding = (
            f"At a carrier rate of {sizing.carrier_rate:.2%}, windows "
            f"{','.join(map(str, sizing.windows))} with {sizing.reads_per_pool:,} reads called "
            f"{sizing.called:.1%} of carriers outright in simulation; the rest needed retests."
        )
        if sizing.called < REFUSE_BELOW and not accept_risk:
            fix = (
                "Leave out --windows" if own_windows else "Allow a higher --weight or more --reads"
            )
            raise CompgenoError(
                f"{finding} {fix} to get a design that decodes, or add --accept-risk."
            )
        warn(finding)
    if sizing.pooling_pays is False:
        warn("At these prices pooling does not pay: sequencing everyone alone costs less.")
