"""Chooses flow cells, and deals the pools out to their lanes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from compgeno.arrays import Floats, Ints
from compgeno.errors import CompgenoError, plural, require_choice
from compgeno.sequencing.instruments import FlowCell, Instrument, SequencerSettings

MARGIN = 1.3  # for uneven libraries, off-target reads and a run below its specification
MAX_FLOW_CELLS = 200
RUN_PRICE = 300  # the work of one more run, so that a small saving does not buy two


@dataclass(frozen=True, kw_only=True)
class Lane:
    number: int  # counted through all flow cells, from 1
    flow_cell: int
    position: int | None  # on its flow cell; None where one library fills the whole flow cell
    reads: int  # left for the pools after PhiX


@dataclass(frozen=True, kw_only=True)
class LanePlan:
    flow_cell_type: str
    reason: str
    lanes: tuple[Lane, ...]

    @property
    def flow_cells(self) -> int:
        return self.lanes[-1].flow_cell


@dataclass(frozen=True, kw_only=True)
class _Option:
    name: str
    cell: FlowCell
    count: int
    lanes_apart: int
    dealt: list[Ints]

    @property
    def price(self) -> float:
        return self.count * (self.cell.price + RUN_PRICE)


def plan_lanes(
    groups: Ints,
    sizes: Ints,
    *,
    barcodes: int,
    loci: int,
    reads_per_pool: int,
    instrument: Instrument,
    settings: SequencerSettings,
) -> tuple[LanePlan, list[Ints]]:
    """The cheapest plan, and the pools in each of its lanes. Reads follow a pool's size."""
    demand = sizes / sizes.mean() * reads_per_pool * loci * MARGIN
    cells = instrument.flow_cells
    if settings.flow_cell is not None:
        require_choice(f"{instrument.title} flow cell", settings.flow_cell, cells)
        cells = {settings.flow_cell: cells[settings.flow_cell]}
    options = [
        option
        for name, cell in cells.items()
        if (option := _fewest_cells(name, cell, groups, demand, barcodes, instrument, settings))
    ]
    arithmetic = (
        f"{len(sizes):,} pools x {plural(loci, 'locus', 'loci')} x {reads_per_pool:,} reads, "
        f"with a {MARGIN - 1:.0%} margin and {instrument.phix:.0%} PhiX, is "
        f"{_millions(demand.sum() / (1 - instrument.phix))} reads"
    )
    if not options:
        raise CompgenoError(
            f"{arithmetic}. With {plural(barcodes, 'barcode')} that does not fit "
            f"{MAX_FLOW_CELLS} {instrument.title} flow cells. Choose a larger --sequencer or "
            "--flow-cell, a larger kit, or fewer --reads."
        )
    options.sort(key=lambda option: (option.price, option.count))
    best = options[0]
    reads = int(best.cell.reads / best.lanes_apart * (1 - instrument.phix))
    lanes = tuple(
        Lane(
            number=index + 1,
            flow_cell=index // best.lanes_apart + 1,
            position=index % best.lanes_apart + 1 if best.lanes_apart > 1 else None,
            reads=reads,
        )
        for index in range(len(best.dealt))
    )
    reason = f"{arithmetic}. {_choice(options)} {_sharing(best, groups, barcodes, instrument)}"
    plan = LanePlan(flow_cell_type=best.name, reason=reason, lanes=lanes)
    return plan, best.dealt


def _fewest_cells(
    name: str,
    cell: FlowCell,
    groups: Ints,
    demand: Floats,
    barcodes: int,
    instrument: Instrument,
    settings: SequencerSettings,
) -> _Option | None:
    apart = 1 if settings.lanes == "together" else cell.lanes
    capacity = cell.reads / apart * (1 - instrument.phix)
    by_group = [np.flatnonzero(groups == group) for group in np.unique(groups)]
    least_lanes = max(demand.sum() / capacity, len(demand) / barcodes)
    for count in range(math.ceil(least_lanes / apart), MAX_FLOW_CELLS + 1):
        for dealt in _deals(by_group, demand, count * apart, share=settings.lanes != "per-group"):
            if all(0 < len(lane) <= barcodes and demand[lane].sum() <= capacity for lane in dealt):
                return _Option(name=name, cell=cell, count=count, lanes_apart=apart, dealt=dealt)
    return None


def _deals(
    by_group: Sequence[Ints], demand: Floats, lanes: int, *, share: bool
) -> Iterator[list[Ints]]:
    """Ways to fill the lanes, the tidiest first."""
    for parts in range(1, lanes // len(by_group) + 1):  # the paper's plan, then groups split
        yield [part for group in by_group for part in np.array_split(group, parts)]
    if share and lanes < len(by_group):
        yield [np.concatenate(by_group[first::lanes]) for first in range(lanes)]
    if share:
        pools = np.concatenate(by_group)
        yield np.array_split(pools, min(lanes, len(pools)))
        total = np.cumsum(demand[pools])
        yield np.split(pools, np.searchsorted(total, total[-1] * np.arange(1, lanes) / lanes))


def _millions(reads: float) -> str:
    return f"{reads / 1e6:,.1f} M".replace(".0 M", " M")


def _choice(options: Sequence[_Option]) -> str:
    best, *others = (f"{o.count} x {o.name} ({_millions(o.cell.reads)})" for o in options)
    if not others:
        return f"That takes {best}."
    return f"The cheapest fit is {best}; the next is {others[0]}."


def _sharing(option: _Option, groups: Ints, barcodes: int, instrument: Instrument) -> str:
    weight = len(set(groups.tolist()))
    in_lane = [len(set(groups[lane].tolist())) for lane in option.dealt]
    if max(in_lane) > 1:
        text = "Query groups share a lane, under distinct barcodes."
    else:
        text = "Each lane holds one query group, and lanes reuse the barcodes."
    if sum(in_lane) > weight:
        text += f" Groups are split to fit a lane's reads and the kit's {barcodes} barcodes."
    if spare := option.count * option.lanes_apart - len(option.dealt):
        text += f" That leaves {plural(spare, 'lane')} free for other work."
    return f"{text} {instrument.lane_note}".strip() if option.lanes_apart > 1 else text
