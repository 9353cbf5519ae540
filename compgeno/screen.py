"""The screen: one frozen record of all that was decided, and the tables that follow from it."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np
import pandas as pd

from compgeno.labware.manifest import Manifest
from compgeno.labware.wells import Site
from compgeno.panel import Panel
from compgeno.pooling.light_chinese import Design, assign_pools
from compgeno.pooling.membership import Membership
from compgeno.pooling.windows import Windows
from compgeno.robots.pool_layout import lay_out_pools
from compgeno.robots.schedule import Schedule, Setup
from compgeno.robots.scheduler import make_schedule
from compgeno.robots.settings import RobotSettings
from compgeno.sequencing.assignment import assign_barcodes
from compgeno.sequencing.barcodes import Barcode, Kit
from compgeno.sequencing.instruments import (
    DEFAULT_READS_PER_POOL,
    Instrument,
    SequencerSettings,
    find_instrument,
)
from compgeno.sequencing.lanes import Lane, LanePlan, plan_lanes


@dataclass(frozen=True, kw_only=True)
class Pool:
    pool_id: str
    group: int  # from 1
    size: int
    site: Site
    barcode: Barcode
    lane: int


@dataclass(frozen=True, kw_only=True)
class Screen:
    """Its fields, and theirs, are the format of screen.json: see `workflow.screen_file`."""

    screen_id: str
    windows: Windows
    robot: Setup
    sequencer: SequencerSettings
    instrument: Instrument
    lane_plan: LanePlan
    built_in_barcodes: bool
    panel: Panel
    pools: tuple[Pool, ...]  # by group, then residue
    manifest: Manifest

    @property
    def design(self) -> Design:
        return Design(specimens=self.manifest.span, windows=self.windows)

    @cached_property
    def membership(self) -> Membership:
        return _membership(self.screen_id, self.manifest, self.windows)[0]

    def pools_in(self, lane: Lane) -> list[Pool]:
        return [pool for pool in self.pools if pool.lane == lane.number]

    def expected_contents(self) -> dict[Site, tuple[str, list[str]]]:
        names = self.membership.specimen_ids
        return {
            pool.site: (pool.pool_id, [names[index] for index in members.tolist()])
            for pool, members in zip(self.pools, self.membership.members, strict=True)
        }

    def specimens_table(self) -> pd.DataFrame:
        rows = [(s.specimen_id, s.site.plate, str(s.site.well)) for s in self.manifest.specimens]
        return pd.DataFrame(rows, columns=["specimen_id", "plate", "well"])

    def members_table(self) -> pd.DataFrame:
        table = self.specimens_table().iloc[self.membership.specimens].reset_index(drop=True)
        return table.assign(
            pool_id=np.array(self.membership.pool_ids, object)[self.membership.pools]
        )

    def pools_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "pool_id": pool.pool_id,
                "group": pool.group,
                "plate": pool.site.plate,
                "well": str(pool.site.well),
                "size": pool.size,
                "i7": pool.barcode.i7,
                "i5": pool.barcode.i5,
                "lane": pool.lane,
                "flow_cell": self.lane_plan.lanes[pool.lane - 1].flow_cell,
                "barcode": pool.barcode.name,
                "barcode_plate": pool.barcode.site.plate,
                "barcode_well": str(pool.barcode.site.well),
            }
            for pool in self.pools
        )


def build_screen(
    manifest: Manifest,
    design: Design,
    robot: RobotSettings,
    sequencer: SequencerSettings,
    kit: Kit,
    panel: Panel,
) -> tuple[Screen, Schedule]:
    windows = design.windows
    screen_id = _screen_id(manifest, windows)
    membership, keys = _membership(screen_id, manifest, windows)
    instrument = find_instrument(sequencer)
    loci = sequencer.loci or len(panel) or 1
    reads_per_pool = sequencer.reads_per_pool or DEFAULT_READS_PER_POOL
    lane_plan, lanes = plan_lanes(
        np.array([group for group, _ in keys]),
        membership.sizes,
        barcodes=len(kit.barcodes),
        loci=loci,
        reads_per_pool=reads_per_pool,
        instrument=instrument,
        settings=sequencer,
    )
    barcodes = assign_barcodes(membership, lanes, kit, instrument)
    lane_of = {pool: number for number, pools in enumerate(lanes, 1) for pool in pools.tolist()}
    schedule = make_schedule(screen_id, manifest, windows, robot)
    sites = lay_out_pools(screen_id, windows)
    pools = tuple(
        Pool(
            pool_id=membership.pool_ids[index],
            group=group + 1,
            size=int(membership.sizes[index]),
            site=sites[group][residue],
            barcode=kit.barcodes[barcodes[index]],
            lane=lane_of[index],
        )
        for index, (group, residue) in enumerate(keys)
    )
    overrides = sequencer.instruments and PurePath(sequencer.instruments).name
    screen = Screen(
        screen_id=screen_id,
        windows=windows,
        robot=schedule.setup,
        sequencer=replace(
            sequencer, loci=loci, reads_per_pool=reads_per_pool, instruments=overrides
        ),
        instrument=instrument,
        lane_plan=lane_plan,
        built_in_barcodes=kit.built_in,
        panel=panel,
        pools=pools,
        manifest=manifest,
    )
    return screen, schedule


def _screen_id(manifest: Manifest, windows: Windows) -> str:
    """Names who is pooled with whom. Pool IDs start with it, so no other screen's counts fit."""
    lines = [f"{s.specimen_id}\t{s.site}" for s in manifest.specimens]
    text = "\n".join([f"{manifest.plate_format} {list(windows)}", *lines])
    return "S" + hashlib.sha256(text.encode()).hexdigest()[:6].upper()


def _membership(
    screen_id: str, manifest: Manifest, windows: Windows
) -> tuple[Membership, list[tuple[int, int]]]:
    keys, pools_of = assign_pools(manifest.positions, windows)
    membership = Membership.from_columns(
        specimen_ids=tuple(specimen.specimen_id for specimen in manifest.specimens),
        pool_ids=tuple(f"{screen_id}-G{group + 1}-{residue + 1:03}" for group, residue in keys),
        pools_of=pools_of,
    )
    return membership, keys
