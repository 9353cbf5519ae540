"""What the bench sheets say. The page and the workbook are both filled from here."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from compgeno.errors import plural
from compgeno.exporters.confirmation import PICK_UL
from compgeno.exporters.robots import dialect_of, labware_name
from compgeno.exporters.sequencing import PRIMER_UL, loading_plan
from compgeno.labware.wells import Site, Well, natural_key
from compgeno.robots import effort
from compgeno.robots.schedule import RobotFile, Schedule
from compgeno.screen import Screen


class PlateMap(NamedTuple):
    plate: str
    wells: int
    cells: dict[Well, str]


class VisitRow(NamedTuple):
    first_step: int
    last_step: int
    minutes: int
    take_off: list[tuple[str, str]]  # (slot, plate)
    put_on: list[tuple[str, str]]


def plate_maps(cells: Iterable[tuple[Site, str]], wells: int | None = None) -> list[PlateMap]:
    plates: dict[str, dict[Well, str]] = {}
    for (plate, well), text in cells:
        plates.setdefault(plate, {})[well] = text
    return [
        PlateMap(
            plate, wells or (96 if all(w.fits(96) for w in plates[plate]) else 384), plates[plate]
        )
        for plate in sorted(plates, key=natural_key)
    ]


@dataclass(frozen=True)
class Bench:
    screen: Screen
    schedule: Schedule

    @cached_property
    def cost(self) -> effort.Effort:
        return effort.effort(self.schedule)

    def summary(self) -> dict[str, str]:
        screen, setup, cost = self.screen, self.screen.robot, self.cost
        windows, plan = ", ".join(map(str, screen.windows)), screen.lane_plan
        made = Counter(setup.roles.values())
        spare_ul = 2 * setup.used_ul + setup.labware["source"].dead_ul + PICK_UL
        largest = max(pool.size for pool in screen.pools)
        return {
            "Screen": screen.screen_id,
            "Specimens": f"{len(screen.manifest.specimens):,} in {plural(made['source'], 'plate')} "
            f"of {screen.manifest.plate_format} wells",
            "Pools": f"{len(screen.pools):,}, of up to {largest} specimens; windows {windows}",
            "Robot": f"{setup.model.title}, {plural(len(self.schedule.files), 'file')}",
            "Robot time": f"about {cost.hours:.1f} hours; {plural(cost.visits, 'operator visit')}",
            "Tips": f"{cost.tips:,}",
            "Empty plates": f"{made['pool']} for pools, {made['subpool']} for sub-pools",
            "DNA": f"{setup.used_ul:g} uL used of each specimen ({len(screen.windows)} aliquots of "
            f"{setup.aliquot_ul:g} uL); every well must hold {setup.specimen_ul:g} uL, and "
            f"{spare_ul:g} uL would leave enough to redo a step and confirm a call",
            "Sequencing": f"{screen.instrument.title}, {plan.flow_cells} x {plan.flow_cell_type}, "
            f"{plural(len(plan.lanes), 'lane')}, {plural(len(self.barcodes), 'barcode')}",
        }

    @cached_property
    def barcodes(self) -> dict[Site, str]:
        return {pool.barcode.site: pool.barcode.name for pool in self.screen.pools}

    def materials(self) -> pd.DataFrame:
        setup = self.screen.robot
        uses = {"source": "Specimen plates", "subpool": "Sub-pool plates", "pool": "Pool plates"}
        on_deck = dict.fromkeys(plate for file in self.schedule.files for plate in file.plates)
        counts = Counter(
            (
                (uses.get(setup.roles[p], "Reservoirs") if p in setup.roles else "Tip racks"),
                labware_name(setup, p),
            )
            for p in on_deck
        )
        rows = [(item, f"{count:,}", kind) for (item, kind), count in counts.items()]
        if not setup.model.scripted and (tips := self.cost.tips):
            rows.append(("Tips, or tip washes", f"{tips:,}", f"up to {setup.model.max_ul:g} uL"))
        if setup.troughs:
            fills = "; ".join(
                f"{plate}: " + ", ".join(f"{t.buffer_ul / 1000:g} mL in {t.site.well}" for t in its)
                for plate, its in groupby(setup.troughs, lambda trough: trough.site.plate)
            )
            total_ml = sum(trough.buffer_ul for trough in setup.troughs) / 1000
            rows.append(("Buffer (low-EDTA TE, or water)", f"{total_ml:g} mL", fills))
        pairs = f"{PRIMER_UL:g} uL of a premixed pair for each pool"
        rows.append(("Index primer pairs", f"{len(self.barcodes):,}", pairs))
        return pd.DataFrame(rows, columns=["Item", "Amount", "Kind"])

    @cached_property
    def visits(self) -> dict[str, list[VisitRow]]:
        """By file name. Each visit is told as a change from the deck before it."""
        rows: dict[str, list[VisitRow]] = {}
        old: dict[str, str] = {}
        for file in self.schedule.files:
            for visit in file.visits:
                new, steps = visit.deck, visit.steps
                seconds = effort.seconds(self.screen.robot.model, file.stage, steps)
                rows.setdefault(self.file_name(file), []).append(
                    VisitRow(
                        first_step=steps[0].number,
                        last_step=steps[-1].number,
                        minutes=max(round(seconds / 60), 1),
                        take_off=[(slot, p) for p, slot in old.items() if new.get(p) != slot],
                        put_on=[(slot, p) for p, slot in new.items() if old.get(p) != slot],
                    )
                )
                old = new
        return rows

    def file_name(self, file: RobotFile) -> str:
        return dialect_of(self.screen.robot).file_name(file)

    def source_maps(self) -> list[PlateMap]:
        manifest = self.screen.manifest
        cells = [(specimen.site, specimen.specimen_id) for specimen in manifest.specimens]
        cells += [(well.site, f"({well.reason})") for well in manifest.left_out]
        return plate_maps(cells, manifest.plate_format)

    def pool_maps(self) -> list[PlateMap]:
        """Each well's pool, without the screen's ID, and under it its barcode's well."""
        several = len({site.plate for site in self.barcodes}) > 1
        cells = []
        for pool in self.screen.pools:
            plate, well = pool.barcode.site
            index = f"{plate}\n{well}" if several else well
            cells.append((pool.site, f"{pool.pool_id.partition('-')[2]}\n{index}"))
        return plate_maps(cells, 384)

    def barcode_maps(self) -> list[PlateMap]:
        return plate_maps(self.barcodes.items())

    def lanes(self) -> pd.DataFrame:
        screen, rows = self.screen, []
        for _, pools in loading_plan(screen).groupby("lane"):
            first, volumes = pools.iloc[0], pools["volume_ul"]
            names = [pool_id.partition("-")[2] for pool_id in pools["pool_id"]]
            groups = (list(group) for _, group in groupby(names, lambda name: name[:2]))
            ranges = [f"{group[0]} to {group[-1]}" for group in groups]
            rows.append(
                {
                    "Lane": int(first["lane"]),
                    "Flow cell": f"{first['flow_cell']}, lane {first['flow_cell_lane']}".replace(
                        "lane all", "all lanes"
                    ),
                    "Pools": f"{len(pools)}: {'; '.join(ranges)}",
                    "Of each (uL)": f"{volumes.min():g} to {volumes.max():g}",
                    "Total (uL)": round(volumes.sum(), 1),
                    "Expected reads": f"{pools['expected_reads'].sum() / 1e6:,.1f} M",
                    "Load at (pM)": screen.instrument.loading_pm,
                    "PhiX": f"{screen.instrument.phix:.0%}",
                }
            )
        return pd.DataFrame(rows)
