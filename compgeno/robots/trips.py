"""Turns a recipe into the pipette's trips: buffer first, then fold, then merge."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeVar

import numpy as np

from compgeno.labware.catalogue import catalogue
from compgeno.labware.manifest import Manifest
from compgeno.labware.wells import CHANNELS, Site, Well, wells_in_order
from compgeno.robots.models import deck_slots
from compgeno.robots.pool_layout import POOL_PLATE, lay_out_pools, plate_name
from compgeno.robots.recipe import DISPOSAL_UL, Recipe
from compgeno.robots.schedule import Stroke, Trip, Trough

RESERVOIR = "nest_12_reservoir_15ml"
T = TypeVar("T")


class TripPlanner:
    def __init__(self, screen_id: str, manifest: Manifest, recipe: Recipe) -> None:
        self.screen_id, self.manifest, self.recipe = screen_id, manifest, recipe
        self.pools = lay_out_pools(screen_id, [route.window for route in recipe.routes])
        self.wells = self._allot_wells()
        slots = deck_slots(recipe.model, recipe.settings.deck_slots)
        # One slot holds the plate at the other end of the trip, and one may hold the tips.
        self.free_slots = len(slots) - 1 - recipe.model.scripted if slots else math.inf

    def _allot_wells(self) -> list[dict[int, Site]]:
        """For each window, the well of each position modulo the route's modulus.

        Sub-pools lie in the order in which the fold reaches them. So however large the screen,
        each window is working on one plate at a time, and a single pass does every window.
        """
        channels, order = self.recipe.channels, wells_in_order(POOL_PLATE)
        allotted, used = [], 0
        for route, pools in zip(self.recipe.routes, self.pools, strict=True):
            strips = np.unique(self.manifest.positions % route.modulus // channels).tolist()
            wells = {}
            for key in (strip * channels + tip for strip in strips for tip in range(channels)):
                if route.direct:
                    wells[key] = pools[key]
                else:
                    plate, index = divmod(used, POOL_PLATE)
                    wells[key] = Site(plate_name(self.screen_id, "sub", plate), order[index])
                    used += 1
            allotted.append(wells)
        return allotted

    def buffer(self) -> tuple[list[Trip], list[Trough]]:
        """The trips, and what each trough must hold for them."""
        recipe, trough = self.recipe, catalogue()[RESERVOIR]
        by_plate: dict[str, list[Stroke]] = {}
        for route, wells in zip(recipe.routes, self.wells, strict=True):
            for site in list(wells.values())[:: recipe.channels] if route.buffer_ul else ():
                by_plate.setdefault(site.plate, []).append(Stroke(site, route.buffer_ul))
        trips: list[Trip] = []
        needed_ul: list[float] = []
        for strokes in by_plate.values():
            most = recipe.dispenses_per_stroke(strokes[0].volume_ul) if recipe.model.scripted else 1
            for dispenses in _chunks(strokes, most):
                drawn_ul = _with_disposal(dispenses)
                total_ul = drawn_ul * recipe.channels
                if not needed_ul or needed_ul[-1] + total_ul > trough.working_ul:
                    needed_ul.append(trough.dead_ul)
                needed_ul[-1] += total_ul
                aspirate = Stroke(self._trough(len(needed_ul) - 1), drawn_ul)
                # This tip meets only buffer and empty wells, so one serves even with fresh_tips.
                trips.append(
                    Trip(recipe.channels, (aspirate,), dispenses, not recipe.model.scripted)
                )
        return trips, [
            Trough(site=self._trough(index), buffer_ul=math.ceil(ul / 100) * 100)
            for index, ul in enumerate(needed_ul)
        ]

    def _trough(self, index: int) -> Site:
        plate, column = divmod(index, catalogue()[RESERVOIR].wells)
        return Site(plate_name(self.screen_id, "buffer", plate), Well(0, column))

    def fold(self) -> list[Trip]:
        recipe = self.recipe
        most = recipe.dispenses_per_stroke(recipe.aliquot_ul) if recipe.reuses_tips else 1
        strips = list(self._strips())
        trips = [
            self._fold_trip(channels, position, windows)
            for windows_of_pass in self._passes([positions[0] for _, positions in strips])
            for channels, positions in strips
            for windows in _even_chunks(windows_of_pass, most)
            for position in positions
        ]
        if recipe.model.acoustic:  # an Echo holds one source and one destination at a time
            rank = {plate: index for index, plate in enumerate(self.manifest.plates)}
            trips.sort(key=lambda t: (rank[t.aspirates[0].site.plate], t.dispenses[0].site.plate))
        return trips

    def _strips(self) -> Iterator[tuple[int, list[int]]]:
        """For each strip with specimens: the channels to use, and the positions under tip one."""
        manifest, settings = self.manifest, self.recipe.settings
        barred = {manifest.position(well.site) // CHANNELS for well in manifest.left_out}
        fewest = CHANNELS if settings.avoid_gaps else 2
        for strip, members in groupby(manifest.positions.tolist(), lambda x: x // CHANNELS):
            positions = list(members)
            if self.recipe.channels > 1 and len(positions) >= fewest and strip not in barred:
                yield CHANNELS, [strip * CHANNELS]
            else:
                yield 1, positions

    def _passes(self, positions: Sequence[int]) -> list[tuple[int, ...]]:
        """Splits the windows into the fewest sets whose destination plates fit the deck."""
        room = min(self.free_slots, self.recipe.model.max_destinations or math.inf)
        windows = range(len(self.recipe.routes))

        def fits(chosen: Sequence[int]) -> bool:
            return all(len({self._well(w, x).plate for w in chosen}) <= room for x in positions)

        splits = (_even_chunks(windows, most) for most in range(len(windows), 0, -1))
        return next(passes for passes in splits if all(map(fits, passes)))

    def _well(self, window: int, position: int) -> Site:
        return self.wells[window][position % self.recipe.routes[window].modulus]

    def _fold_trip(self, channels: int, position: int, windows: Sequence[int]) -> Trip:
        plate, index = divmod(position, self.manifest.plate_format)
        source = Site(
            self.manifest.plates[plate], wells_in_order(self.manifest.plate_format)[index]
        )
        dispenses = tuple(Stroke(self._well(w, position), self.recipe.aliquot_ul) for w in windows)
        return Trip(channels, (Stroke(source, _with_disposal(dispenses)),), dispenses)

    def merge(self) -> list[Trip]:
        trips: list[Trip] = []
        for route, wells, pools in zip(self.recipe.routes, self.wells, self.pools, strict=True):
            # A window's sub-pools may fill more plates than the deck takes: then, several rounds.
            plates = list(dict.fromkeys(site.plate for site in wells.values()))
            room = int(min(self.free_slots, len(plates))) if self.recipe.reuses_tips else 1
            for loaded in _even_chunks(plates, room):
                for residue, draws in route.draws.items():
                    strokes = [Stroke(wells[k], ul) for k, ul in draws if wells[k].plate in loaded]
                    trips += self._gather(strokes, pools[residue])
        return trips

    def _gather(self, strokes: Sequence[Stroke], pool: Site) -> Iterator[Trip]:
        """A tip may go back for more: it has touched nothing but this pool's own members."""
        max_ul, reuse = self.recipe.model.max_ul, self.recipe.reuses_tips
        loads: list[list[Stroke]] = []
        for site, volume_ul in strokes:
            parts = math.ceil(volume_ul / max_ul)
            for stroke in [
                Stroke(site, math.floor(round(volume_ul / parts * 100, 6)) / 100)
            ] * parts:
                if not (loads and reuse and _total([*loads[-1], stroke]) <= max_ul):
                    loads.append([])
                loads[-1].append(stroke)
        for index, load in enumerate(loads):
            yield Trip(1, tuple(load), (Stroke(pool, _total(load)),), index == 0 or not reuse)


def _total(strokes: Sequence[Stroke]) -> float:
    return round(sum(stroke.volume_ul for stroke in strokes), 3)


def _with_disposal(dispenses: Sequence[Stroke]) -> float:
    return round(_total(dispenses) + (DISPOSAL_UL if len(dispenses) > 1 else 0), 3)


def _chunks(items: Sequence[T], most: int) -> list[tuple[T, ...]]:
    return [tuple(items[start : start + most]) for start in range(0, len(items), most)]


def _even_chunks(items: Sequence[T], most: int) -> list[tuple[T, ...]]:
    """As few chunks as `_chunks` gives, with the largest as small as it can be."""
    return _chunks(items, math.ceil(len(items) / math.ceil(len(items) / most)))
