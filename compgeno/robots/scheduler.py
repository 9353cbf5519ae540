"""From a manifest and windows to a schedule, or to a refusal with a setting that works."""

import math
from collections.abc import Sequence
from dataclasses import replace

from compgeno.errors import CompgenoError
from compgeno.labware.catalogue import catalogue
from compgeno.labware.manifest import Manifest
from compgeno.robots.deck import DeckPlanner
from compgeno.robots.recipe import ImpossibleError, Recipe, make_recipe, other_settings
from compgeno.robots.schedule import Role, Schedule, Setup, Trip
from compgeno.robots.settings import RobotSettings
from compgeno.robots.trips import RESERVOIR, TripPlanner


def make_schedule(
    screen_id: str, manifest: Manifest, windows: Sequence[int], settings: RobotSettings
) -> Schedule:
    try:
        return _schedule(screen_id, manifest, windows, settings)
    except ImpossibleError as refusal:
        for flags, other in other_settings(settings):
            try:
                _schedule(screen_id, manifest, windows, other)
            except ImpossibleError:
                continue
            raise CompgenoError(f"{refusal} It works with {flags}.") from None
        raise CompgenoError(f"{refusal} Use larger windows, which give smaller pools.") from None


def _schedule(
    screen_id: str, manifest: Manifest, windows: Sequence[int], settings: RobotSettings
) -> Schedule:
    recipe = make_recipe(manifest.positions, manifest.plate_format, windows, settings)
    planner = TripPlanner(screen_id, manifest, recipe)
    fold = planner.fold()
    used_ul = _used_ul(fold)
    specimen_ul = _specimen_ul(recipe, used_ul)
    buffer, troughs = planner.buffer()
    merge = planner.merge()

    roles: dict[str, Role] = dict.fromkeys(manifest.plates, "source")
    roles |= {trough.site.plate: "buffer" for trough in troughs}
    for route, wells in zip(recipe.routes, planner.wells, strict=True):
        roles |= {site.plate: "pool" if route.direct else "subpool" for site in wells.values()}
    roles |= {trip.dispenses[0].site.plate: "pool" for trip in merge}
    setup = Setup(
        settings=replace(
            settings,  # by name, so that no path on this computer is recorded
            source_labware=recipe.source.name,
            subpool_labware=recipe.subpool.name,
            pool_labware=recipe.pool.name,
        ),
        aliquot_ul=recipe.aliquot_ul,
        used_ul=used_ul,
        specimen_ul=specimen_ul,
        troughs=tuple(troughs),
        labware={
            "source": recipe.source,
            "subpool": recipe.subpool,
            "pool": recipe.pool,
            "buffer": catalogue()[RESERVOIR],
        },
        roles=roles,
    )
    return Schedule(
        setup=setup,
        files=DeckPlanner(screen_id, settings).files(
            {"buffer": buffer, "fold": fold, "merge": merge}
        ),
        specimen_sites=frozenset(specimen.site for specimen in manifest.specimens),
    )


def _used_ul(fold: Sequence[Trip]) -> float:
    """Every specimen is drawn from alike, so the first stands for all."""
    first = fold[0].aspirates[0].site
    return round(sum(ul for trip in fold for site, ul in trip.aspirates if site == first), 3)


def _specimen_ul(recipe: Recipe, used_ul: float) -> float:
    source, stated_ul = recipe.source, recipe.settings.source_ul
    needed_ul = round(used_ul + source.dead_ul, 3)
    arithmetic = (
        f"Each specimen needs {used_ul:g} uL for its pools + {source.dead_ul:g} uL of dead volume "
        f"= {needed_ul:g} uL"
    )
    if stated_ul is not None and stated_ul > source.capacity_ul:
        raise CompgenoError(
            f"--source-volume is {stated_ul:g} uL, and a well of {source.name} holds "
            f"{source.capacity_ul:g} uL. Name your plates with --source-labware."
        )
    if stated_ul is not None and stated_ul < needed_ul:
        raise ImpossibleError(
            f"{arithmetic}, and holds {stated_ul:g} uL. Top the wells up to {needed_ul:g} uL, "
            "or take less."
        )
    if needed_ul > source.capacity_ul:
        raise ImpossibleError(f"{arithmetic}, and {source.name} holds {source.capacity_ul:g} uL.")
    return stated_ul or min(math.ceil(needed_ul), source.capacity_ul)
